"""Commands that change a database."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import smtdb
from smtdb._cli import terminal
from smtdb._cli.app import (
    CLUSTER,
    LOADING,
    Direction,
    Encoding,
    Model,
    OneBased,
    Swap,
    app,
    argument,
    assignments,
    command,
    flag,
    option,
    valued,
)
from smtdb._cli.tables import print_rows
from smtdb._pipeline import registry

_DEMO = Path(__file__).parent.parent / "_demo"
_FILES = "Source text and its translation; or files of pairs, or folders of them; - for stdin."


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
        from smtdb._kernel import is_compiled

        is_compiled("smtdb._decoding.word.search")
        db.train(french, english)
        for sentence, translation in zip(unseen, db.decode(unseen), strict=True):
            print(f"{sentence}\n  -> {translation}")


@app.command("compile")
def compile_kernels(
    models: Annotated[list[str] | None, argument("[MODEL]", "Default: all of them.")] = None,
    quiet: Annotated[bool, option("Print only warnings on stderr.", "--quiet", "-q")] = False,
) -> None:
    """Compile for this machine now, so that no model's first use has to.

    Example: smtdb compile hmm phrase
    """
    from smtdb._jobs.compiling import compile_models

    with terminal.reporting(quiet):
        compile_models(smtdb.Database, models or ())


@command("load", LOADING)
def load(
    db: "smtdb.Database",
    files: Annotated[list[str] | None, argument("FILE", _FILES)] = None,
    monolingual: Annotated[
        bool, option("The files are target text for the language model.", "--monolingual")
    ] = False,
    **options: Any,
) -> None:
    """Add corpora. Text is never added twice, and an edited file replaces its earlier self.

    Example: smtdb load fr-en.duckdb train.fr train.en
    """
    if monolingual and files:
        db.load_monolingual(files[0] if len(files) == 1 else list(map(Path, files)), **options)
    else:
        db.load(*_texts(files or []), **options)


def _texts(files: list[str]) -> list[Any]:
    return files if len(files) <= 2 else [list(map(Path, files))]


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


_TRAINING = {
    "direction": (Direction, None),
    "update": flag("hmm, phrase: learn from the new pairs alone.", "--update"),
    "tolerance": valued(float, "Stop when the likelihood changes by less than this share of it."),
    "init": valued(str, "t starts as cooccurrence (default) or uniform."),
    "max_length": valued(int, "Leave longer pairs out. Default: 100 tokens; 0 lifts it."),
    "prune": valued(float, "Drop parameters whose expected count is lower; 0 keeps all."),
    "keep_iterations": valued(bool, "Keep t_history, q_history and expected_counts."),
    "no_null": valued(bool, "Do without the NULL word, as textbooks do.", "--no-null/--null"),
    "independent": valued(bool, "hmm: train the directions apart.", "--independent/--agree"),
    "dictionary": valued(str, "hmm: word pairs to favour, one on each line.", metavar="FILE"),
    "no_dictionary": flag("hmm: remove the stored dictionary.", "--no-dictionary"),
    "gold": valued(
        list[str], "hmm: corrected links to learn from. May be repeated.", metavar="FILE"
    ),
    "no_gold": flag("hmm: remove the stored gold links.", "--no-gold"),
    "encoder": valued(str, "hmm: also align by this multilingual encoder.", metavar="NAME|FOLDER"),
    "no_encoder": flag("hmm: do without the encoder again.", "--no-encoder"),
    "seed": valued(int, "bayes: the sampler's seed. Default: 0."),
    "alignments": valued(str, "Count from these links in place of EM.", metavar="FILE"),
    "no_alignments": flag("Remove the stored links, and use EM.", "--no-alignments"),
    "swap": (Swap, False),
    "one_based": (OneBased, False),
}
_MODELS = ", ".join(sorted(registry.having("trainer")))
_MODELS += ". Default: ibm2. hmm aligns best, and phrase translates best."


@command("train", _TRAINING | LOADING | CLUSTER)
def train(
    db: "smtdb.Database",
    files: Annotated[list[str] | None, argument("FILE", _FILES)] = None,
    model: Annotated[str, option(_MODELS)] = "ibm2",
    iterations: Annotated[str | None, option("A number, or as in ibm1=5,ibm2=5.")] = None,
    lm: Annotated[bool, option("Also build the language model, as decode needs.")] = True,
    **options: Any,
) -> None:
    """Load, if files are given, then build a model and whatever it needs and lacks.

    Example: smtdb train fr-en.duckdb train.fr train.en
    """
    is_number = iterations is not None and iterations.isdecimal()
    counts = int(iterations or 0) if is_number else assignments("--iterations", iterations, int)
    options["gold"] = list(map(Path, options["gold"])) if options["gold"] else None
    db.train(*_texts(files or []), model=model, iterations=counts, language_model=lm, **options)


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
    seed: Annotated[int, option("For the test of whether it helped. Default: 0.")] = 0,
    metric: Annotated[str, option("bleu (default), or chrf for rich morphology.")] = "bleu",
    encoding: Encoding = None,
) -> None:
    """Fit the decoder's weights for BLEU or chrF, store them and print them.

    Example: smtdb tune fr-en.duckdb val.fr val.en
    """
    found = db.tune(
        source_file,
        reference,
        model=model,
        rounds=rounds,
        seed=seed,
        encoding=encoding,
        metric=metric,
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
