"""Train with the thesis's own settings, print our figures beside its, and decode a sentence.

python -m tests.benchmarks.thesis DB SOURCE TARGET

The thesis's figures are for the French and English of Europarl.
"""

import logging
import sys
import time
from statistics import fmean

from smtdb import Database, SmtError
from smtdb._text_table import as_lines

ALPHA = 0.0001
LONGEST = 20
SENTENCE = "select source, target from sentences where source_length between 3 and 10 order by line"


def train(db, source, target):
    """On these files alone. Given the same files again, it goes on where it stopped."""
    db.load(source, target, strip_punctuation=True, replace=True)
    *earlier, _ = db.info()["corpora"]
    for corpus in earlier:
        db.unload(corpus["name"])
    db.build_lm(order=3, alpha=ALPHA)
    db.train(model="ibm2", iterations=10, tolerance=0, init="uniform", max_length=LONGEST)


def figures(db, target):
    facts = {model["model"]: model["facts"] for model in db.info()["models"]}
    perplexities = (one.with_unknowns for one in db.sentence_perplexities(target) if one.tokens)
    ((t_size,),) = db.sql("select count(*) from t where model = 'ibm2'")
    ((q_size,),) = db.sql("select count(*) from q")
    return [
        ("|V|", f"{facts['lm']['vocabulary']:,}", "277,875"),
        ("Trigrams", f"{facts['lm']['ngrams'][-1]:,}", ""),
        ("Mean perplexity of a training sentence", f"{fmean(perplexities):.3f}", "25.484"),
        ("p_max", f"{facts['lm']['p_max']:.6f}", "0.998913"),
        (f"Pairs of up to {LONGEST} words", f"{facts['ibm2']['pairs']:,}", ""),
        ("Parameters of t", f"{t_size:,}", ""),
        ("Parameters of q", f"{q_size:,}", ""),
    ]


def main(path, source, target):
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    db = Database(path)
    train(db, source, target)
    rows = figures(db, target)
    sentence, reference = next(iter(db.sql(SENTENCE)))
    began = time.monotonic()
    (translation,) = db.decode([sentence], model="ibm2")
    rows.append(("Time to decode a sentence", f"{time.monotonic() - began:.1f} s", "over 10 h"))
    print(*as_lines(["", "smtdb", "The thesis"], rows), sep="\n")
    print(f"\nSentence: {sentence}\nTranslation: {translation}\nIn the corpus: {reference}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except SmtError as error:
        sys.exit(f"error: {error.message}")
