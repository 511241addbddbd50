"""Commands that work with other tools."""

from typing import Annotated

import smtdb
from smtdb._cli.app import argument, command
from smtdb._options import Exporting, Importing, Serving

_EXPORTED = (
    "dictionary; lexicon, shortlist, bicleaner, priors; arpa, ngram-counts, phrase-table, "
    "reordering-table, alignments; or a view such as t or q."
)
_IMPORTED = "arpa, phrase-table, reordering-table, lexicon or alignments."


@command("serve", Serving)
def serve(
    options: Serving, databases: Annotated[list[str], argument("DB", "One database or more.")]
) -> None:
    """Serve translators' tools, and a page to translate, correct links and look words up.

    Example: smtdb serve fr-en.duckdb en-fr.duckdb --port 5000
    """
    smtdb.serve(*databases, **options)


@command("export", Exporting)
def export(
    db: "smtdb.Database",
    options: Exporting,
    kind: Annotated[str, argument("KIND", _EXPORTED)],
    file: Annotated[
        str, argument("[FILE]", "By default, stdout. A .gz, .bz2, .xz or .zst is compressed.")
    ] = "-",
) -> None:
    """Write a dictionary, a model or a view for another tool.

    Example: smtdb export fr-en.duckdb dictionary terms.csv --top 3
    """
    db.export(kind, file, **options)


@command("import", Importing)
def import_file(
    db: "smtdb.Database",
    options: Importing,
    kind: Annotated[str, argument("KIND", _IMPORTED)],
    file: Annotated[str, argument("FILE", "The file; - for stdin.")],
) -> None:
    """Store another tool's model or links, in place of any of the same kind.

    Example: smtdb import fr-en.duckdb arpa english.arpa
    """
    db.import_file(kind, file, **options)
