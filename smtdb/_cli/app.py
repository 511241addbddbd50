"""The Typer application, and how a group of declared options becomes a command's flags."""

import inspect
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperGroup

import smtdb
from smtdb._cli import terminal
from smtdb._declaring import Declared, Option, declared
from smtdb._errors import SmtError, require_choice
from smtdb._options import Resources

Number = TypeVar("Number", int, float)
Command = Callable[..., None]

GROUPS = {
    "Try it": ("demo", "compile"),
    "Load and train": ("pair", "load", "unload", "restore", "train", "lm"),
    "Align": ("align", "score"),
    "Put links to work": ("project", "check", "filter"),
    "Translate": ("translate", "decode", "tune", "weights"),
    "Correct": ("remember", "forget", "saved"),
    "Measure": ("evaluate", "perplexity"),
    "Look inside": ("info", "lookup", "terms", "explain", "tokenize", "sql"),
    "Work with other tools": ("serve", "export", "import"),
}
_KEYWORD = inspect.Parameter.KEYWORD_ONLY
_GIVEN = "given_"  # Before a declared option's name, which a command's own parameter may share.


class _Grouped(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """List the commands in the order of use, each with the first paragraph of its help."""
        width = max(map(len, self.commands))
        for title, names in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), self._summary(name)) for name in names])

    def _summary(self, name: str) -> str:
        return inspect.cleandoc(self.commands[name].help or "").partition("\n\n")[0]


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
        print(f"smtdb {version('smtdb')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Options that come before any command."""


def option(text: str, *flags: str, **more: Any) -> Any:
    return typer.Option(*flags, help=text, show_default=False, **more)


def choice(flag: str, text: str, *choices: str) -> Any:
    """An option that takes one of these words. The first is its default."""

    def checked(value: str) -> str:
        require_choice(flag, value, choices)
        return value

    declaration = Declared(flag, str, Option(text, choices=choices, default=choices[0]))
    return option(declaration.description, flag, callback=checked)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


SourceFile = Annotated[
    str | None, argument("[SOURCE]", "Source text, or one file of pairs; - for stdin.")
]
TargetFile = Annotated[str | None, argument("[TARGET]", "Its translation, line for line.")]
CorpusFiles = Annotated[
    list[str] | None,
    argument(
        "FILE",
        "Source text and its translation; or files of pairs, or folders of them; - for stdin.",
    ),
]
InputFile = Annotated[str, argument("[FILE]", "One sentence on each line. By default, stdin.")]
OutputFile = Annotated[
    str | None, option("Where to write. The default is stdout.", "--output", "-o", metavar="FILE")
]
TextOrJson = Annotated[str, choice("--format", "How to print it.", "text", "json")]
RowFormat = Annotated[
    str, choice("--format", "How to print the rows.", "table", "csv", "tsv", "json")
]
_DatabaseFile = Annotated[str, argument("DB", "The database file.")]
_Quiet = Annotated[bool, option("Print only warnings on stderr.", "--quiet", "-q")]


def command(name: str, *groups: Any, resumes: bool = False) -> Callable[[Command], Command]:
    """Register a function, with a flag for each option of the groups.

    Those that are given reach it as its parameter `options`. If it has a parameter `db`, that is a
    Database, opened from the first argument. `resumes` says that it goes on after an interruption.
    """

    def register(function: Command) -> Command:
        parameters = dict(inspect.signature(function).parameters)
        has_database = "db" in parameters
        has_options = parameters.pop("options", None) is not None
        options = {}
        for group in (*groups, Resources) if has_database else groups:
            options.update(declared(group))

        def run(quiet: bool, **arguments: Any) -> None:
            given = _given(options, arguments)
            if has_options:
                arguments["options"] = given
            with terminal.reporting(quiet, resumes):
                if has_database:
                    _with_database(function, given, arguments)
                else:
                    function(**arguments)

        if has_database:
            parameters["db"] = parameters["db"].replace(annotation=_DatabaseFile)
        # --format is the output's, if that has a choice of formats.
        is_format_taken = "format" in parameters or "output_format" in options
        listed = [parameter.replace(kind=_KEYWORD) for parameter in parameters.values()]
        listed += [_parameter(one, is_format_taken) for one in options.values()]
        listed.append(inspect.Parameter("quiet", _KEYWORD, default=False, annotation=_Quiet))
        run.__doc__ = function.__doc__
        run.__signature__ = inspect.Signature(listed)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in listed}
        app.command(name)(run)
        return function

    return register


def _with_database(function: Command, given: dict[str, Any], arguments: dict[str, Any]) -> None:
    for_database = (*declared(Resources), "cluster")
    resources = {name: given.pop(name) for name in for_database if name in given}
    with smtdb.Database(arguments.pop("db"), **resources) as db:
        function(db, **arguments)


def _parameter(declaration: Declared, is_format_taken: bool) -> inspect.Parameter:
    flags = declaration.flags
    if is_format_taken and declaration.name == "format":
        flags = ("--input-format",)
    kind: Any = declaration.kind if declaration.kind in (bool, int, float) else str
    if declaration.option.is_repeated:
        kind = list[str]
    metavar = declaration.option.metavar
    annotation = Annotated[kind | None, option(declaration.description, *flags, metavar=metavar)]
    name = _GIVEN + declaration.name
    return inspect.Parameter(name, _KEYWORD, default=None, annotation=annotation)


def _given(options: dict[str, Declared], arguments: dict[str, Any]) -> dict[str, Any]:
    """Take them out of the arguments, in the form that Python's methods want."""
    given = {}
    for name in options:
        value = arguments.pop(_GIVEN + name)
        if value is not None and value != []:
            given[name] = _FROM_TEXT[name](value) if name in _FROM_TEXT else value
    return given


def assignments(flag: str, text: str, kind: type[Number]) -> dict[str, Number]:
    """Read `a=1,b=2`."""
    try:
        items = (item.split("=") for item in text.split(",") if item.strip())
        return {name.strip(): kind(value) for name, value in items}
    except ValueError:
        raise SmtError(f"{flag} {text} is not understood. Write it like name=5,other=3.") from None


def _paths(names: list[str]) -> list[Path]:
    return list(map(Path, names))


def as_texts(files: list[str], most: int) -> list[Any]:
    """The files as a method's arguments: one each, or one list if there are more than `most`."""
    return files if len(files) <= most else [_paths(files)]


def _iterations(text: str) -> int | dict[str, int]:
    return int(text) if text.isdecimal() else assignments("--iterations", text, int)


_FROM_TEXT: dict[str, Callable[[Any], Any]] = {
    "iterations": _iterations,
    "weights": lambda text: assignments("--weights", text, float),
    "gold": _paths,
    "exclude": _paths,
}
