"""Commands that exchange files with other tools."""

from typing import Annotated, Any

import smtdb
from smtdb._cli.app import (
    Direction,
    Encoding,
    Model,
    OneBased,
    Swap,
    argument,
    command,
    option,
    valued,
)

_EXPORTING = {
    "format": valued(
        str,
        "dictionary: tsv, csv, tbx or html. lexicon: tsv or csv. arpa: moses, with its escapes. "
        "alignments: links or giza. "
        "A view: csv or parquet.",
    ),
    "model": (Model, None),
    "direction": (Direction, None),
    "top": valued(int, "The most translations for each word; 0: all.", "--top", "--top-k"),
    "min_probability": valued(float, "Leave out translations that are less likely."),
    "min_count": valued(int, "dictionary: and those that were seen less often. Default: 2."),
    "examples": valued(int, "dictionary: pairs to show for each.", metavar="N"),
}


@command("export", _EXPORTING)
def export(
    db: "smtdb.Database",
    kind: Annotated[
        str,
        argument(
            "KIND",
            "dictionary; lexicon, shortlist, bicleaner, priors; arpa, ngram-counts, phrase-table, "
            "reordering-table, alignments; or a view such as t or q.",
        ),
    ],
    file: Annotated[
        str, argument("[FILE]", "Default: stdout. A .gz, .bz2, .xz or .zst is compressed.")
    ] = "-",
    **options: Any,
) -> None:
    """Write a dictionary, a model or a view for another tool.

    Example: smtdb export fr-en.duckdb dictionary terms.csv --top 3
    """
    db.export(kind, file, **options)


@command("import")
def import_file(
    db: "smtdb.Database",
    kind: Annotated[
        str, argument("KIND", "arpa, phrase-table, reordering-table, lexicon or alignments.")
    ],
    file: Annotated[str, argument("FILE", "The file; - for stdin.")],
    swap: Swap = False,
    one_based: OneBased = False,
    direction: Annotated[
        str | None, option("lexicon: forward for Moses's lex.e2f, reverse for lex.f2e.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Store another tool's model or links, in place of any of the same kind.

    Example: smtdb import fr-en.duckdb arpa english.arpa
    """
    db.import_file(
        kind, file, swap=swap, direction=direction, encoding=encoding, one_based=one_based
    )
