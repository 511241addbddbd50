"""Commands that change a database."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import smtdb
from smtdb._cli import terminal
from smtdb._cli.app import (
    CORPUS,
    TEXT,
    Direction,
    Encoding,
    Model,
    SourceFile,
    Swap,
    TargetFile,
    app,
    argument,
    assignments,
    command,
    option,
)
from smtdb._cli.tables import print_rows
from smtdb._errors import SmtError

_DEMO = Path(__file__).parent.parent / "_demo"


@app.command()
def demo(
    keep: Annotated[str | None, option("Keep the database, in this file.", metavar="DB")] = None,
    quiet: Annotated[bool, option("Print only warnings on stderr.", "--quiet", "-q")] = False,
) -> None:
    """Train on the bundled corpus and translate sentences that are not in it.

    Example: smtdb demo --keep demo.duckdb
    """
    lines = (_DEMO / "corpus.tsv").read_text(encoding="utf-8").splitlines()
    french, english = zip(*(line.split("\t") for line in lines), strict=True)
    unseen = (_DEMO / "unseen.fr").read_text(encoding="utf-8").splitlines()
    with (
        terminal.reporting(quiet),
        tempfile.TemporaryDirectory(prefix="smtdb-") as folder,
        smtdb.Database(keep or Path(folder) / "demo.duckdb") as db,
    ):
        db.train(french, english)
        for sentence, translation in zip(unseen, db.decode(unseen), strict=True):
            print(f"{sentence}\n  -> {translation}")


@command("load", CORPUS | TEXT)
def load(
    db: "smtdb.Database",
    source_file: Annotated[
        str, argument("SOURCE", "Source text, or one file of pairs; - for stdin.")
    ],
    target_file: TargetFile = None,
    monolingual: Annotated[
        bool, option("The one file is target text for the language model.", "--monolingual")
    ] = False,
    **options: Any,
) -> None:
    """Add a corpus. Text that is loaded already is not added twice.

    Example: smtdb load fr-en.duckdb train.fr train.en
    """
    if not monolingual:
        db.load(source_file, target_file, **options)
    elif target_file is None:
        db.load_monolingual(source_file, **options)
    else:
        raise SmtError("--monolingual takes one file. Load each with a command of its own.")


@command("train", CORPUS | TEXT)
def train(
    db: "smtdb.Database",
    source_file: SourceFile = None,
    target_file: TargetFile = None,
    model: Annotated[
        str,
        option(
            "ibm1, ibm2 (default), ibm3, ibm4, ibm5, diagonal, bayes, hmm (aligns best) "
            "or phrase (translates best)."
        ),
    ] = "ibm2",
    direction: Direction = None,
    iterations: Annotated[str | None, option("A number, or as in ibm1=5,ibm2=5.")] = None,
    tolerance: Annotated[
        float | None, option("Stop when the likelihood changes by less than this share of it.")
    ] = None,
    init: Annotated[str | None, option("t starts as cooccurrence (default) or uniform.")] = None,
    max_length: Annotated[
        int | None, option("Leave longer pairs out of training. Default: 100 tokens; 0 lifts it.")
    ] = None,
    prune: Annotated[
        float | None, option("Drop parameters whose expected count is lower; 0 keeps all.")
    ] = None,
    independent: Annotated[
        bool | None, option("hmm: train the directions apart.", "--independent/--agree")
    ] = None,
    dictionary: Annotated[
        str | None, option("hmm: word pairs to favour, one on each line.", metavar="FILE")
    ] = None,
    seed: Annotated[int | None, option("bayes: the sampler's seed. Default: 0.")] = None,
    keep_iterations: Annotated[
        bool | None, option("Keep every iteration's t, in the view t_history.")
    ] = None,
    alignments: Annotated[
        str | None, option("Count from these links in place of EM.", metavar="FILE")
    ] = None,
    swap: Swap = False,
    lm: Annotated[bool, option("Also build the language model, as decode needs.")] = True,
    **options: Any,
) -> None:
    """Load, if files are given, then build a model and whatever it needs and lacks.

    Example: smtdb train fr-en.duckdb train.fr train.en
    """
    is_number = iterations is not None and iterations.isdecimal()
    db.train(
        source_file,
        target_file,
        model=model,
        direction=direction,
        iterations=int(iterations or 0)
        if is_number
        else assignments("--iterations", iterations, int),
        tolerance=tolerance,
        init=init,
        max_length=max_length,
        prune=prune,
        independent=independent,
        dictionary=dictionary,
        seed=seed,
        keep_iterations=keep_iterations,
        alignments=alignments,
        swap=swap,
        language_model=lm,
        **options,
    )


@command("lm")
def build_lm(
    db: "smtdb.Database",
    order: Annotated[int, option("1 to 5. Default: 3.")] = 3,
    smoothing: Annotated[str | None, option("kneser-ney (default), add-alpha or mle.")] = None,
    alpha: Annotated[str | None, option("A number, or auto to choose on held-out lines.")] = None,
) -> None:
    """Build the language model from the target text.

    Example: smtdb lm fr-en.duckdb --smoothing add-alpha --alpha auto
    """
    db.build_lm(order=order, smoothing=smoothing, alpha=alpha)


@command("tune")
def tune(
    db: "smtdb.Database",
    source_file: Annotated[str, argument("SOURCE", "Source text that training did not see.")],
    reference: Annotated[str, argument("REFERENCE", "Its translation, line for line.")],
    model: Model = None,
    rounds: Annotated[int, option("How often to translate and optimise. Default: 6.")] = 6,
    seed: Annotated[int, option("The optimiser's seed. Default: 0.")] = 0,
    encoding: Encoding = None,
) -> None:
    """Fit the decoder's weights for BLEU, store them and print them.

    Example: smtdb tune fr-en.duckdb val.fr val.en
    """
    found = db.tune(
        source_file, reference, model=model, rounds=rounds, seed=seed, encoding=encoding
    )
    print_rows(["feature", "weight"], found.items())


@command("weights")
def weights(
    db: "smtdb.Database",
    model: Model = None,
    changes: Annotated[
        str | None, option("Store new values, as in lm=0.5,words=1.", "--set")
    ] = None,
    reset: Annotated[bool, option("Go back to the defaults.", "--reset")] = False,
) -> None:
    """Print the decoder's weights, or change them.

    Example: smtdb weights fr-en.duckdb --set lm=0.6
    """
    if reset:
        db.set_weights(None, model=model)
    if changes:
        db.set_weights(assignments("--set", changes, float), model=model)
    print_rows(["feature", "weight"], db.weights(model=model).items())
