"""`project`: carry a text's labels or tags over to its translation.

Each form of labelling reads its sentences as plain text with spans, and writes the translation
with those spans where placing.py has put them.
"""
