"""Translate sentence by sentence for the page, and save its corrections.

The page sends what it saw with each correction. If something else has been saved since, as from
another tab, the correction is not saved, and the answer shows what is there.
"""

from pathlib import PurePath
from typing import Any

from pydantic import BaseModel, Field

from smtdb import Database
from smtdb._formats.links import links_in
from smtdb._jobs import correcting, decoding
from smtdb._jobs.reports import report

_SAVED_ON_A_PAGE = 25
_MOST_LINK_CHARACTERS = 100_000


class TranslationToSave(BaseModel):
    source: str
    targets: list[str]  # Several are plural forms, and none takes it back.
    context: str = ""
    plural: str = ""
    seen: list[str]


class LinksToSave(BaseModel):
    source: str
    target: str
    links: str | None = Field(max_length=_MOST_LINK_CHARACTERS)
    seen: str | None


def parts(db: Database, text: str) -> list[dict[str, str]]:
    return [part._asdict() for part in decoding.in_parts(db._handle, text)]


def translations(db: Database, sources: list[str], has_aligner: bool) -> list[dict[str, Any]]:
    """Each with its links, and with what has been saved for it."""
    seen = [correcting.saved_within(db._handle, source, "") for source in sources]
    found = db.translate(sources)
    shown: list[dict[str, Any]] = list(map(report, found))
    for one, texts in zip(shown, seen, strict=True):
        one["seen"] = texts
        one["parts"] = []
        if one["pair"]:  # A client is not told the server's folders.
            one["pair"]["corpus"] = PurePath(one["pair"]["corpus"]).name
    if has_aligner:
        targets = [one.target for one in found]
        alignments = db.align(sources, targets, format="text", with_words=True, positions="tokens")
        for one, alignment in zip(shown, alignments, strict=True):
            one["alignment"] = report(alignment)
    return shown


def saved(db: Database, text: str, page: int) -> dict[str, Any]:
    """One page of the saved translations that have the text, the newest first."""
    wanted = text.strip().casefold()
    having = [
        one
        for one in reversed(list(db.saved()))
        if wanted
        in " ".join([one.source, one.context or "", *(one.forms or [one.target])]).casefold()
    ]
    last_page = max(1, -(-len(having) // _SAVED_ON_A_PAGE))
    page = min(max(page, 1), last_page)
    shown = [
        one._asdict() | {"seen": correcting.saved_within(db._handle, one.source, one.context or "")}
        for one in having[(page - 1) * _SAVED_ON_A_PAGE : page * _SAVED_ON_A_PAGE]
    ]
    return {"total": len(having), "page": page, "pages": last_page, "translations": shown}


def save_translation(db: Database, asked: TranslationToSave) -> dict[str, Any]:
    now = correcting.saved_within(db._handle, asked.source, asked.context)
    if now not in (asked.seen, asked.targets):
        return {"is_saved": False, "seen": now}
    if asked.targets:
        db.remember(asked.source, asked.targets, asked.context, plural=asked.plural)
    else:
        db.forget(asked.source, asked.context)
    return {
        "is_saved": True,
        "seen": correcting.saved_within(db._handle, asked.source, asked.context),
    }


def save_links(db: Database, asked: LinksToSave) -> dict[str, Any]:
    now = correcting.gold_links(db._handle, asked.source, asked.target)
    is_saved = now in map(_in_order, (asked.seen, asked.links))
    if is_saved:
        db.save_gold(asked.source, asked.target, asked.links)
        now = _in_order(asked.links)
    return {"is_saved": is_saved, "seen": now, "gold": sum(1 for _ in db.gold())}


def _in_order(links: str | None) -> str | None:
    return None if links is None else str(links_in(links, "the links", one_based=False))
