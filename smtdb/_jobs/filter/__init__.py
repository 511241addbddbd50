"""`filter`: keep the pairs in which `check` finds no fault, but for repeats and a test set's.

filtering.py makes the cut, and writing.py copies the input's own records.
"""
