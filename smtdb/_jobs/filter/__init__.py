"""`filter`: tell the pairs worth keeping from the rest, without labels or a clean corpus.

signals.py measures each pair. judging.py learns what is usual from a sample of the database's
corpus, and from the same sample with the wrong partners. writing.py copies the input's own records.
"""
