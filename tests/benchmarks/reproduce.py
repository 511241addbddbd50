"""Every table in docs/ but those of `make bench`."""

from tests.benchmarks import alignment, gold, jobs, serving, translation
from tests.benchmarks.harness import main

if __name__ == "__main__":
    main(
        *(alignment.europarl, alignment.small_corpora, alignment.link_rules),
        *(alignment.upper_models, translation.word_translation, translation.phrase_translation),
        *(translation.small_languages, translation.news, translation.catalogues),
        *(translation.corrections, serving.page_learning),
        *(jobs.entity_projection, jobs.tag_projection, jobs.crawl, jobs.noise),
        *(jobs.dictionary_precision, jobs.other_tools, jobs.job_speed),
        *(gold.gold_speed, gold.learning_curves, gold.review, gold.simalign, gold.gold_accuracy),
    )
