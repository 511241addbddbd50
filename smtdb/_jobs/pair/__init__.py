"""`pair`: find which sentences of two documents translate each other.

A group is some adjacent source sentences with some adjacent target sentences. Its score is a log
likelihood ratio: how much likelier its two sides are as translations than as unrelated text.

    score = log p(shape) + its lengths' ratio + its boundaries' ratio + its words' ratio

Nothing is known at first but that lengths agree, and that words which look alike are alike. Each
pass pairs all the documents, and learns the rest from the groups that it has found.

    finding.py    the whole job                 sections.py   one pair of documents
    reading.py    documents to sentences        band.py       which groups to consider
    words.py      sentences to numbers          scoring.py    the score of each
    library.py    holds both on disk            evidence.py   its words' ratio
    passes.py     the loop                      habits.py     its other three terms
    matching.py   which documents to compare    lattice.py    the best groups, and their posteriors
    retrieval.py  search by rare words          lesson.py     what to learn from them
    writing.py    the outputs                   lexicon.py    which words translate which
"""
