"""Train with the thesis's own settings and print the figures that it reports.

python -m tests.benchmarks.thesis DB SOURCE TARGET
"""

import logging
import sys
from statistics import fmean

from smtdb import Database, SmtError

ALPHA = 0.0001


def main(path, source, target):
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    db = Database(path)
    db.load(source, target, strip_punctuation=True)
    db.build_lm(order=3, alpha=ALPHA)
    db.train(iterations=10, tolerance=0, init="uniform", max_length=20)
    facts = {model["model"]: model["facts"] for model in db.info()["models"]}
    sentences = (one for one in db.sentence_perplexities(target) if one.tokens)
    sizes = dict(db.sql("select model, count(*) from t group by model"))
    figures = {
        "|V|": facts["lm"]["vocabulary"],
        "trigrams": facts["lm"]["ngrams"][-1],
        "alpha": ALPHA,
        "mean sentence perplexity, training text": fmean(one.with_unknowns for one in sentences),
        "p_max": facts["lm"]["p_max"],
        "pairs of up to 20 words": facts["ibm2"]["pairs"],
        "t parameters": sizes["ibm2"],
        "q parameters": next(iter(db.sql("select count(*) from q")))[0],
    }
    for name, value in figures.items():
        print(f"{name}\t{value:,}" if isinstance(value, int) else f"{name}\t{value:.6g}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except SmtError as error:
        sys.exit(f"error: {error}")
