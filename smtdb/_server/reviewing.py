"""The lists of pairs whose links the page corrects."""

import unicodedata
from typing import Any, NamedTuple

from smtdb import Alignment, Database, GoldPair
from smtdb._corpus.gold import GoldKey, gold_key
from smtdb._jobs.reports import as_gold
from smtdb._text.languages import UNSPACED
from smtdb._text.settings import TextSettings

_PAIRS_IN_A_LIST = 25
_SAMPLED_FOR_A_LIST = 5 * _PAIRS_IN_A_LIST  # The best of these are shown for review.
_LONGEST = 200  # Tokens. A longer pair teaches the aligner nothing.
_FAINTEST_HINT = 0.05  # The least confidence of a link that is shown as a hint.
_MOST_DIGITS = 9  # Of a line's number.

_USABLE = f"""
select line, id, source, target from sentences
where source_length between 1 and {_LONGEST} and target_length between 1 and {_LONGEST}
"""
_SAMPLE = f"""{_USABLE}
order by hash(source, target, $page)
limit $size
"""
_SEARCH = f"""{_USABLE}
and (
    line = $line
    or lower(id) = lower($text)
    or contains(lower(nfc_normalize(source || ' ' || target)), lower($text))
)
order by line = $line desc, line
limit $size + 1 offset $size * ($page - 1)
"""


class _PairToCorrect(NamedTuple):
    line: int | None  # A gold pair need not be in the corpus.
    id: str | None
    source: str
    target: str

    @property
    def key(self) -> GoldKey:
        return gold_key(self.source, self.target)


def pairs(db: Database, kind: str, text: str, page: int) -> dict[str, Any]:
    """One list of pairs to correct."""
    gold = {gold_key(pair.source, pair.target): pair for pair in db.gold()}
    page = max(page, 1)
    if kind == "gold":
        newest_first = [_PairToCorrect(None, None, *pair[:2]) for pair in reversed(gold.values())]
        listed = newest_first[(page - 1) * _PAIRS_IN_A_LIST :]
    elif kind == "search":
        listed = _search(db, text, page)
    else:
        listed = _most_telling(db, gold, page)
    shown = [_shown(db, pair, gold.get(pair.key)) for pair in listed[:_PAIRS_IN_A_LIST]]
    return {"gold": len(gold), "pairs": shown, "has_more": len(listed) > _PAIRS_IN_A_LIST}


def _search(db: Database, text: str, page: int) -> list[_PairToCorrect]:
    """The pairs that have the text, or that id. A number also finds the line of that number."""
    text = unicodedata.normalize("NFC", text.strip())
    line = int(text) if text.isdecimal() and len(text) <= _MOST_DIGITS else 0
    values = {"text": text, "line": line, "page": page, "size": _PAIRS_IN_A_LIST}
    return [_PairToCorrect(*row) for row in db.sql(_SEARCH, values)]


def _most_telling(db: Database, gold: dict[GoldKey, GoldPair], page: int) -> list[_PairToCorrect]:
    values = {"page": page, "size": _SAMPLED_FOR_A_LIST + len(gold)}
    sample = [_PairToCorrect(*row) for row in db.sql(_SAMPLE, values)]
    unreviewed = [pair for pair in sample if pair.key not in gold]
    if not unreviewed:
        return []
    sources = [pair.source for pair in unreviewed]
    targets = [pair.target for pair in unreviewed]
    best = db.align(sources, targets, format="text", review=_PAIRS_IN_A_LIST + 1)
    return [unreviewed[alignment.line - 1] for alignment in best]


def _shown(db: Database, pair: _PairToCorrect, gold: GoldPair | None) -> dict[str, Any]:
    """A pair as words to link. Where the database finds none in unspaced text, tokens stand in."""

    def aligned(**options: Any) -> Alignment:
        return next(
            db.align([pair.source], [pair.target], format="text", with_words=True, **options)
        )

    about = {"key": " ".join(pair.key), "line": pair.line, "id": pair.id}
    if gold:
        return about | _words(gold) | {"links": gold.links, "gold": gold.links, "hints": []}
    finds_words = bool(TextSettings.stored(db._handle.reader()).unspaced)
    is_unspaced = _is_unspaced(pair.source) or _is_unspaced(pair.target)
    positions = "tokens" if is_unspaced and not finds_words else "words"
    usual = aligned(positions=positions)
    faint = aligned(positions=positions, threshold=_FAINTEST_HINT)
    hints = [[*link, p] for link, p in zip(faint.links, faint.confidences, strict=True)]
    proposed = as_gold(usual)
    return about | _words(proposed) | {"links": proposed.links, "gold": None, "hints": hints}


def _is_unspaced(text: str) -> bool:
    """Whether most of it is in a script that has no spaces between its words."""
    return len(UNSPACED.findall(text)) > 3 * text.count(" ") + 1


def _words(pair: GoldPair) -> dict[str, Any]:
    return {"source": pair.source.split(" "), "target": pair.target.split(" ")}
