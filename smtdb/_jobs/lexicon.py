"""A word's translations, as an aligner's t has them."""

from typing import Any, NamedTuple

from smtdb._descriptions import WordTranslation
from smtdb._pipeline import staleness, using
from smtdb._store import catalogue
from smtdb._store.engine import Store

ALL = 2**31  # As a limit.
_LEAST_P = 0.01
_LEAST_P_BACK = 1e-4
_OTHER = {"source": "target", "target": "source"}


class _LexiconRow(NamedTuple):
    source: str
    target: str
    p: float
    uses: int


ModelsBySide = dict[str, dict[str, Any]]


def models(store: Store, model: str | None) -> ModelsBySide:
    """For each side, the SQL parameters that give its words' translations."""
    name = using.choose(store, model, "aligner")
    forward = catalogue.find(store, name, "forward")
    reverse = catalogue.find(store, name, "reverse")
    found = {}
    for record in filter(None, (forward, reverse)):
        staleness.warn_if_stale(store, record)
    for side, direct, other in (("source", reverse, forward), ("target", forward, reverse)):
        used = direct or other
        assert used is not None
        found[side] = {
            "given": side,
            "is_direct": direct is not None,
            "model_id": used.model_id,
            "name": name,
        }
    return found


def translations(
    store: Store, by_side: ModelsBySide, side: str, word_id: int, most: int
) -> list[WordTranslation]:
    rows = _rows(store, by_side[side], word_id, most, _LEAST_P)
    return [_translation(store, by_side, side, row) for row in rows]


def _rows(
    store: Store, model: dict[str, Any], word_id: int, top: int, least: float
) -> list[_LexiconRow]:
    rows = store.rows("inspect/lexicon", **model, word_id=word_id, top=top, least=least)
    return [_LexiconRow(*row[: len(_LexiconRow._fields)]) for row in rows]


def _translation(
    store: Store, by_side: ModelsBySide, side: str, row: _LexiconRow
) -> WordTranslation:
    other = _OTHER[side]
    translation = getattr(row, other)
    word_id = store.value("inspect/word", side=other, word=translation)
    back = _rows(store, by_side[other], word_id, ALL, _LEAST_P_BACK)
    p_back = next((one.p for one in back if getattr(one, side) == getattr(row, side)), 0.0)
    return WordTranslation(word=translation, p=row.p, p_back=p_back, count=row.uses)
