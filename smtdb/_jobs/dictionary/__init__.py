"""`export dictionary`: terms and their translations, counted from the links of the whole corpus.

The lexicon is a model's t, word by word. This is for people: it has terms of several words, as they
are usually written, and no punctuation or numbers.
"""
