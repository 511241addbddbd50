"""The Typer application, and the arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperGroup

import smtdb
from smtdb._cli import terminal
from smtdb._errors import SmtError

Number = TypeVar("Number", int, float)
Command = Callable[..., None]
Options = dict[str, tuple[Any, Any]]  # By name: the annotation and the default.

GROUPS = {
    "Try it": ("demo", "compile"),
    "Load and train": ("load", "unload", "train", "lm"),
    "Align": ("align", "score"),
    "Put links to work": ("project", "filter"),
    "Translate": ("translate", "decode", "tune", "weights"),
    "Measure": ("evaluate", "perplexity"),
    "Look inside": ("info", "lookup", "explain", "tokenize", "sql"),
    "Work with other tools": ("serve", "export", "import"),
}


class _Grouped(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """In the order of use, each with the whole first paragraph of its help."""
        width = max(map(len, self.commands))
        for title, names in GROUPS.items():
            helps = (inspect.cleandoc(self.commands[name].help or "") for name in names)
            with formatter.section(title):
                formatter.write_dl(
                    [
                        (n.ljust(width), text.split("\n\n")[0])
                        for n, text in zip(names, helps, strict=True)
                    ]
                )


app = typer.Typer(
    cls=_Grouped,
    help="Statistical machine translation and word alignment in one DuckDB file.\n\n"
    "Start with: smtdb demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"smtdb {version('smtdb')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Options that come before any command."""


def option(text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, show_default=False, **more)


def valued(kind: Any, text: str, *names: str, **more: Any) -> tuple[Any, None]:
    """An option that a command only passes on."""
    return Annotated[kind | None, option(text, *names, **more)], None


def flag(text: str, *names: str) -> tuple[Any, bool]:
    return Annotated[bool, option(text, *names)], False


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


SourceFile = Annotated[
    str | None, argument("[SOURCE]", "Source text, or one file of pairs; - for stdin.")
]
TargetFile = Annotated[str | None, argument("[TARGET]", "Its translation, line for line.")]
InputFile = Annotated[str, argument("[FILE]", "One sentence on each line. Default: stdin.")]
Model = Annotated[str | None, option("The model to use. Default: the best one trained.")]
Direction = Annotated[str | None, option("forward, which is p(source | target); reverse; or both.")]
Encoding = Annotated[str | None, option("The text's encoding, if not UTF-8 or UTF-16.")]
Html = Annotated[str | None, option("Also write a self-contained page.", metavar="FILE")]
Swap = Annotated[bool, option("The file of links has the target position first.", "--swap")]

OneBased = Annotated[bool, option("Its i-j links count from 1.", "--one-based")]
PROTECT = valued(list[str], "More text to keep as it is. May be repeated.", metavar="REGEX")

_DATABASE = Annotated[str, argument("DB", "The database file.")]
RESOURCES: Options = {
    "memory": (Annotated[str, option("Peak memory, from 512MB up. Default: 1GB.")], "1GB"),
    "threads": valued(int, "Default: all cores that memory allows."),
    "temp_dir": valued(str, "The folder for scratch files."),
    "quiet": flag("Print only warnings on stderr.", "--quiet", "-q"),
}
CLUSTER: Options = {
    "cluster": valued(str, "A Dask scheduler, whose workers share --temp-dir.", metavar="ADDRESS")
}
_FORMAT = (
    "pipes, tsv, csv, xlsx, jsonl, json, parquet, tmx, xliff, wmt, po; text, sgml, europarl. "
    "Default: by content."
)
READING: Options = {
    "source_column": valued(str, "The source's column or language.", "--source"),
    "target_column": valued(str, "And the target's.", "--target"),
    "input_format": valued(str, _FORMAT, "--input-format"),
    "encoding": (Encoding, None),
    "on_error": valued(str, "stop at a bad line (default), or leave it blank."),
    "header": valued(bool, "Whether the first row names the columns.", "--header/--no-header"),
    "sheet": valued(str, "xlsx: the sheet's name or number."),
}
# Where --format is not taken by the output.
CORPUS = READING | {"input_format": valued(str, _FORMAT, "--format", "--input-format")}
LOADING = CORPUS | {
    "replace": flag("In place of what these files held before.", "--replace"),
    "append": flag("Beside what these files held before.", "--append"),
    "languages": valued(str, "The source's and the target's, as in fr,en."),
    "protect": PROTECT,
    "tokenized": flag("Split on whitespace only.", "--tokenized"),
    "keep_case": flag("Do not lower-case.", "--keep-case"),
    "strip_punctuation": flag("Drop punctuation.", "--strip-punctuation"),
    "word_characters": (Annotated[str, option("More characters that belong to words.")], ""),
}


def command(name: str, shared: Options | None = None) -> Callable[[Command], Command]:
    """Register a function whose first parameter is a Database, opened from DB and the resource
    options. The `shared` options reach it as keyword arguments."""

    def register(function: Command) -> Command:
        @functools.wraps(function)
        def run(db: str, memory: str, threads: int, temp_dir: str, quiet: bool, **own: Any) -> None:
            how = {"threads": threads, "temp_dir": temp_dir, "cluster": own.pop("cluster", None)}
            with terminal.reporting(quiet), smtdb.Database(db, memory=memory, **how) as database:
                if "input_format" in own and "format" not in own:
                    own["format"] = own.pop("input_format")
                function(database, **own)

        first, *own = inspect.signature(function).parameters.values()
        own.insert(0, first.replace(name="db", annotation=_DATABASE))
        with_options(name, run, own, shared)
        return function

    return register


def with_options(
    name: str, run: Command, own: Iterable[inspect.Parameter], shared: Options | None = None
) -> None:
    """Register a command that has these parameters, the `shared` options and the resource ones."""
    kind = inspect.Parameter.KEYWORD_ONLY
    parameters = [p.replace(kind=kind) for p in own if p.kind != p.VAR_KEYWORD]
    parameters += [
        inspect.Parameter(key, kind, default=default, annotation=annotation)
        for key, (annotation, default) in {**(shared or {}), **RESOURCES}.items()
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    app.command(name)(run)


def assignments(flag: str, text: str | None, kind: type[Number]) -> dict[str, Number]:
    """Read `a=1,b=2`."""
    try:
        items = (item.split("=") for item in (text or "").split(",") if item.strip())
        return {name.strip(): kind(value) for name, value in items}
    except ValueError:
        raise SmtError(f"{flag} {text} is not understood. Write it like name=5,other=3.") from None
