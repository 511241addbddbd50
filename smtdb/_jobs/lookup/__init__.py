"""The corpus as a dictionary and a concordance.

sought.py       what a user types, as words of the vocabulary
concordance.py  the pairs that have them, and what they are linked to
entries.py      `lookup`
key_terms.py    `terms`
"""
