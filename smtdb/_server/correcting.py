"""What the page shows for correcting: a translation with its links, and pairs to review."""

import unicodedata
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from smtdb import Alignment, Database, GoldPair
from smtdb._corpus.gold import squeezed
from smtdb._jobs.reports import as_gold, report
from smtdb._text.languages import UNSPACED

_PAIRS_IN_A_LIST = 25
_SAMPLED_FOR_A_LIST = 5 * _PAIRS_IN_A_LIST  # The most doubtful of these are shown for review.
_LONGEST = 200  # Tokens. A longer pair teaches the aligner nothing.
_FAINTEST_HINT = 0.05  # The least confidence of a link that is shown as a hint.
_MOST_DIGITS = 9  # Of a line's number.

_USABLE = f"""
select line, source, target from sentences
where source_length between 1 and {_LONGEST} and target_length between 1 and {_LONGEST}
"""
_SAMPLE = f"""{_USABLE}
order by hash(source, target, $turn)
limit $size
"""
_SEARCH = f"""{_USABLE}
and (line = $line or contains(lower(nfc_normalize(source || ' ' || target)), lower($text)))
order by line = $line desc, line
limit $size offset $size * $turn
"""


class _PairToCorrect(NamedTuple):
    line: int | None  # A gold pair need not be in the corpus.
    source: str
    target: str


_GoldByText = dict[tuple[str, str], GoldPair]


def translation(db: Database, text: str, has_aligner: bool) -> dict[str, Any]:
    """A text's translation, with links for each of its sentences."""
    (whole,) = db.translate([text])
    parts = whole.parts or [whole]
    shown = [report(part) | {"alignment": None} for part in parts]
    for part in shown:
        if part["pair"]:  # A client is not told the server's folders.
            part["pair"]["corpus"] = PurePath(part["pair"]["corpus"]).name
    if has_aligner:
        sentences = [_PairToCorrect(None, part.source, part.target) for part in parts]
        alignments = _aligned(db, sentences, positions="tokens")
        for part, alignment in zip(shown, alignments, strict=True):
            part["alignment"] = report(alignment)
    return {"target": whole.target, "parts": shown}


def pairs(db: Database, kind: str, text: str, turn: int) -> dict[str, Any]:
    """One list of pairs to correct. `turn` counts the lists of this kind that came before it."""
    gold = {_key(pair): pair for pair in db.gold()}
    if kind == "gold":
        listed = _newest_gold(gold, turn)
    elif kind == "search":
        listed = _search(db, text, turn)
    else:
        listed = _most_doubtful(db, gold, turn)
    shown = [_shown(db, pair, gold.get(_key(pair))) for pair in listed]
    return {"gold": len(gold), "pairs": shown}


def _key(pair: GoldPair | _PairToCorrect) -> tuple[str, str]:
    return squeezed(pair.source), squeezed(pair.target)


def _newest_gold(gold: _GoldByText, turn: int) -> list[_PairToCorrect]:
    newest_first = [
        _PairToCorrect(None, pair.source, pair.target) for pair in reversed(gold.values())
    ]
    start = turn * _PAIRS_IN_A_LIST
    return newest_first[start : start + _PAIRS_IN_A_LIST]


def _search(db: Database, text: str, turn: int) -> list[_PairToCorrect]:
    """The pairs that hold the text. A number also finds the line of that number."""
    text = unicodedata.normalize("NFC", text.strip())
    line = int(text) if text.isdecimal() and len(text) <= _MOST_DIGITS else 0
    values = {"text": text, "line": line, "turn": turn, "size": _PAIRS_IN_A_LIST}
    return [_PairToCorrect(*row) for row in db.sql(_SEARCH, values)]


def _most_doubtful(db: Database, gold: _GoldByText, turn: int) -> list[_PairToCorrect]:
    values = {"turn": turn, "size": _SAMPLED_FOR_A_LIST + len(gold)}
    sample = [_PairToCorrect(*row) for row in db.sql(_SAMPLE, values)]
    unreviewed = [pair for pair in sample if _key(pair) not in gold]
    doubtful = _aligned(db, unreviewed, review=_PAIRS_IN_A_LIST)
    return [unreviewed[alignment.line - 1] for alignment in doubtful]


def _aligned(db: Database, listed: Sequence[_PairToCorrect], **options: Any) -> list[Alignment]:
    if not listed:
        return []
    sources = [pair.source for pair in listed]
    targets = [pair.target for pair in listed]
    return list(db.align(sources, targets, format="text", with_words=True, **options))


def _is_unspaced(text: str) -> bool:
    """Whether most of it is in a script that has no spaces between its words."""
    return len(UNSPACED.findall(text)) > 3 * text.count(" ") + 1


def _shown(db: Database, pair: _PairToCorrect, gold: GoldPair | None) -> dict[str, Any]:
    """A pair as words to link. In a script without spaces, tokens stand for words."""
    if gold:
        return _words(gold) | {"line": pair.line, "gold": gold.links, "hints": []}

    is_unspaced = _is_unspaced(pair.source) or _is_unspaced(pair.target)
    positions = "tokens" if is_unspaced else "words"
    (usual,) = _aligned(db, [pair], positions=positions)
    (faint,) = _aligned(db, [pair], positions=positions, threshold=_FAINTEST_HINT)
    proposed = as_gold(usual)
    hints = [[*link, p] for link, p in zip(faint.links, faint.confidences, strict=True)]
    links = {"links": proposed.links, "gold": None, "hints": hints}
    return _words(proposed) | {"line": pair.line} | links


def _words(pair: GoldPair) -> dict[str, Any]:
    return {"source": pair.source.split(" "), "target": pair.target.split(" ")}
