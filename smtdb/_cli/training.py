"""Commands that make a corpus or change a database."""

from typing import Annotated

import smtdb
from smtdb._cli.app import CorpusFiles, RowFormat, argument, as_texts, assignments, command, option
from smtdb._cli.tables import print_rows
from smtdb._options import (
    Clustering,
    LanguageModelling,
    Loading,
    PairWriting,
    Training,
    Tuning,
    WithModel,
)


@command("demo")
def demo(
    keep: Annotated[str | None, option("Keep the database, in this file.", metavar="DB")] = None,
) -> None:
    """Train on the bundled corpus and translate sentences that are not in it.

    Example: smtdb demo --keep demo.duckdb
    """
    for sentence, translation in smtdb.demo(keep).items():
        print(f"{sentence}\n  -> {translation}")


@command("compile")
def compile_models(
    models: Annotated[list[str] | None, argument("[MODEL]", "By default, all of them.")] = None,
) -> None:
    """Compile for this machine now, so that no model's first use has to.

    Example: smtdb compile hmm phrase
    """
    smtdb.compile_models(*models or ())


@command("pair", PairWriting)
def pair(
    options: PairWriting,
    source: Annotated[str, argument("SOURCE", "A document, or a folder of them.")],
    target: Annotated[str, argument("TARGET", "Its translation, or a folder of translations.")],
) -> None:
    """Find which sentences of two documents, or two folders, translate each other.

    Example: smtdb pair manual/en manual/fr -o pairs.tmx --html pairs.html
    """
    smtdb.write_paired(source, target, **options)


@command("load", Loading, Clustering)
def load(
    db: "smtdb.Database",
    options: Loading,
    files: CorpusFiles = None,
    monolingual: Annotated[
        bool, option("The files are target text for the language model.", "--monolingual")
    ] = False,
) -> None:
    """Add corpora. Text is never added twice, and an edited file replaces its earlier self.

    Example: smtdb load fr-en.duckdb train.fr train.en
    """
    if monolingual and files:
        db.load_monolingual(*as_texts(files, most=1), **options)
    else:
        db.load(*as_texts(files or [], most=2), **options)


@command("unload")
def unload(
    db: "smtdb.Database",
    name: Annotated[
        str, argument("NAME", "A file or folder, or a corpus's name as info shows it.")
    ],
) -> None:
    """Take a loaded corpus out. Models keep what they learnt until they are trained again.

    Example: smtdb unload fr-en.duckdb crawl.tsv
    """
    db.unload(name)


@command("restore")
def restore(
    db: "smtdb.Database",
    name: Annotated[
        str | None, argument("[NAME]", "A corpus, as the view removed shows it. By default, all.")
    ] = None,
) -> None:
    """Put back the pairs that went when their file was loaded again.

    Example: smtdb restore fr-en.duckdb reviewed.po
    """
    db.restore(name)


@command("train", Training, Clustering, resumes=True)
def train(db: "smtdb.Database", options: Training, files: CorpusFiles = None) -> None:
    """Load, if files are given, then build a model and whatever it needs and lacks.

    The models are ibm1 to ibm5, diagonal, bayes, hmm and phrase.

    Example: smtdb train fr-en.duckdb train.fr train.en
    """
    db.train(*as_texts(files or [], most=2), **options)


@command("lm", LanguageModelling)
def build_lm(
    db: "smtdb.Database",
    options: LanguageModelling,
    files: Annotated[
        list[str] | None, argument("[FILE]", "Monolingual text to load first; - for stdin.")
    ] = None,
) -> None:
    """Load, if files are given, then build the language model from all the target text.

    Example: smtdb lm fr-en.duckdb news.en --order 5
    """
    db.build_lm(*as_texts(files or [], most=1), **options)


@command("tune", Tuning, resumes=True)
def tune(
    db: "smtdb.Database",
    options: Tuning,
    source: Annotated[str, argument("SOURCE", "Source text that training did not see.")],
    reference: Annotated[
        str | None, argument("[REFERENCE]", "Its translation, unless SOURCE is a file of pairs.")
    ] = None,
    format: RowFormat = "table",
) -> None:
    """Fit the decoder's weights for BLEU or chrF, store them and print them.

    Example: smtdb tune fr-en.duckdb val.fr val.en
    """
    print_rows(["feature", "weight"], db.tune(source, reference, **options).items(), format)


@command("weights", WithModel)
def weights(
    db: "smtdb.Database",
    options: WithModel,
    changes: Annotated[
        str | None, option("Store new values, as in lm=0.5,words=1.", "--set")
    ] = None,
    reset: Annotated[bool, option("Go back to the defaults.", "--reset")] = False,
    format: RowFormat = "table",
) -> None:
    """Print the decoder's weights, or change them.

    Example: smtdb weights fr-en.duckdb --set lm=0.6
    """
    if reset:
        db.set_weights(None, **options)
    if changes:
        db.set_weights(assignments("--set", changes, float), **options)
    print_rows(["feature", "weight"], db.weights(**options).items(), format)
