"""`check`: find the mistakes in translations. `filter` and `translate` run the same checks.

checker.py takes a batch of pairs through all of them. kinds.py lists what they can find.

    Of form     codes.py, numbers.py, terms.py, garbling.py
    Of meaning  support.py weighs each token, and signals.py sums that up for each pair. From those
                signals, judge.py tells sound pairs from the mistakes that planting.py makes.
                language.py and negation.py have their own evidence.
                standard.py learns all this from the corpus, and meaning.py words the findings.
    Quality     quality.py

running.py takes whole files through them, and consistency.py then compares their pairs.
baseline.py has the findings that are accepted, and reporting.py writes the rest.
"""
