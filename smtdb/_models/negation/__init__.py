"""Negation, learnt from the corpus with no list of words.

Some words nearly always bring one of a few words on the other side, anywhere in the sentence and
whatever they are linked to. "cannot" is linked to "kann", but it brings "nicht" or "kein". Such
words and their answers are a group.

    sample.py   has a sample of the corpus, as the words and affixes of each sentence.
    growing.py  grows a group from each frequent word.
    likeness.py gives each group the probability that it is the negation, by how its words behave.
    groups.py   keeps the likely groups, and says which of a sentence's words have no answer.

Behaviour does not always single the negation out. Then a few groups share the probability, and all
of them are used. The others are words such as "and" or "can", which are also worth keeping.
"""
