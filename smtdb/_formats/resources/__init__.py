"""Files that have one language's messages by key, as most apps keep them.

base.py      is what such a format implements: its tree, and how it writes a value.
reading.py   finds the messages in a tree, and their translations in another.
writing.py   writes translations into a tree, and takes messages out of it.
merging.py   adds to one tree the members that only another has.
review.py    has the comment that marks a draft.
document.py  makes a document of all these.
"""
