"""Commands that save corrections, take them back, and list them."""

from typing import Annotated

import smtdb
from smtdb._cli.app import RowFormat, argument, command, option
from smtdb._cli.tables import print_rows
from smtdb._errors import SmtError

_Source = Annotated[str, argument("SOURCE", "The source text, in quotes.")]
_Context = Annotated[str | None, option("The context of a message, as in gettext's msgctxt.")]


@command("remember")
def remember(
    db: "smtdb.Database",
    source: _Source,
    targets: Annotated[list[str], argument("TARGET...", "Its translation, or each plural form.")],
    context: _Context = None,
    plural: Annotated[str | None, option("The source's plural.")] = None,
    links: Annotated[str | None, option("Save these links of the pair, as in '0-0 1-2'.")] = None,
) -> None:
    """Save a translation, or a pair's links, in place of any saved before.

    Example: smtdb remember fr-en.duckdb "Bonne nuit !" "Good night!"
    """
    if links is None:
        db.remember(source, targets, context, plural=plural)
    elif context or plural or len(targets) > 1:
        raise SmtError("--links is for one pair. Give one target, and no --context or --plural.")
    else:
        db.save_gold(source, targets[0], links)


@command("forget")
def forget(
    db: "smtdb.Database",
    source: _Source,
    context: _Context = None,
    links_to: Annotated[
        str | None, option("Take back the gold links to this target.", metavar="TARGET")
    ] = None,
) -> None:
    """Take back a saved translation, or a pair's links.

    Example: smtdb forget fr-en.duckdb "Bonne nuit !"
    """
    from smtdb._corpus.gold import gold_key

    if links_to is None:
        if not db.forget(source, context):
            where = f"in the context {context!r}" if context else "without a context"
            raise SmtError(f"that text has no saved translation {where}.\nSee: smtdb saved DB")
    elif context:
        raise SmtError("links have no context. Leave --context out.")
    elif gold_key(source, links_to) not in (gold_key(*pair[:2]) for pair in db.gold()):
        raise SmtError("that pair has no gold links.\nSee: smtdb saved DB --links")
    else:
        db.save_gold(source, links_to, None)


@command("saved")
def saved(
    db: "smtdb.Database",
    links: Annotated[bool, option("List the gold links.", "--links")] = False,
    format: RowFormat = "table",
) -> None:
    """List the saved translations, or the gold links, the oldest first.

    Example: smtdb saved fr-en.duckdb
    """
    if links:
        print_rows(smtdb.GoldPair._fields, db.gold(), format)
    elif format == "table":
        rows = ([field or "" for field in translation] for translation in db.saved())
        print_rows(smtdb.SavedTranslation._fields, rows, format)
    else:
        print_rows(smtdb.SavedTranslation._fields, db.saved(), format)
