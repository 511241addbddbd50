"""What users have corrected: translations, and links.

A correction is first a line in the inbox, beside the database. The next load or training takes it
in. Whoever reads corrections asks `corrections_of`, which lays the inbox over the database.

    inbox.py    the file                        parts.py      a paragraph, sentence by sentence
    current.py  what holds now                  taking_in.py  from the inbox to the database
    gold.py     the links of a batch
"""
