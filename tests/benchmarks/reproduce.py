"""Every table in docs/ but those of `make bench`. Two are made at once, the longest first, so
none may have a wall time."""

from tests.benchmarks import alignment, apps, checking, gold, jobs, pairing, serving, translation
from tests.benchmarks.harness import main

if __name__ == "__main__":
    main(
        gold.teacher,
        *(gold.gold_accuracy, translation.phrase_translation, translation.small_languages),
        *(translation.news, translation.word_translation, translation.catalogues),
        *(translation.corrections, serving.page_learning, jobs.other_tools),
        *(alignment.link_rules, alignment.upper_models, alignment.small_corpora),
        *(gold.gold_speed, gold.learning_curves, gold.review, gold.simalign),
        *(jobs.tag_projection, jobs.noise, jobs.job_speed, jobs.entity_projection),
        *(alignment.europarl, jobs.crawl, jobs.dictionary_precision),
        *(pairing.pairing_accuracy, pairing.pairing_confidence, pairing.pairing_articles),
        *(checking.planted_mistakes, checking.negated_drafts, checking.judged_quality),
        *(apps.apps, jobs.answer_projection),
        at_once=2,
    )
