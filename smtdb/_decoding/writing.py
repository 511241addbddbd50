"""Turn target words back into text, with the case and spacing that the corpus gave them."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from smtdb._arrays import Array
from smtdb._decoding.cache import SliceCache
from smtdb._store.engine import Store

SENTENCE_ENDS = frozenset(".!?…。！？।؟")
_CLOSING = frozenset([*".,;:!?%…", "..."])
_CLITIC = re.compile(r"'\w{1,2}|n't")


class Piece(NamedTuple):
    """A token with its spacing. Each `clings` is the share of its uses that had no space there."""

    word: str
    spelling: str
    clings_left: float
    clings_right: float
    translation: str = ""  # A glossary's, with its word ids.
    target_ids: tuple[int, ...] = ()

    @property
    def output(self) -> str:
        return self.translation or self.spelling

    @property
    def is_paired(self) -> bool:
        """A quote that opens and closes with the same character."""
        return self.word in ('"', "'") and min(self.clings_left, self.clings_right) > 0.2


class Writer:
    def __init__(self, store: Store, cache: SliceCache) -> None:
        self._store, self._cache = store, cache
        habits = store.row("decode/writing_habits")
        self._capitalises, self._has_capitals, self._spaces_punctuation = habits

    def pieces(self, words: Array) -> dict[int, Piece]:
        return self._cache.get("spelling", np.unique(words[words >= 0]).tolist(), self._fetch)

    def _fetch(self, word_ids: list[int]) -> dict[int, Piece]:
        with self._store.given("batch_word", word_id=np.array(word_ids, np.int32)):
            return {row[0]: Piece(*row[1:]) for row in self._store.rows("decode/spellings")}

    def write(self, output: list[Piece | int], source: list[Piece]) -> str:
        """`output` has target words, and the positions of source tokens to copy."""
        names = _names(source)
        # A corpus that came tokenised shows no spacing. Then raw input gets the usual rules.
        by_rule = self._spaces_punctuation and any(p.clings_left or p.clings_right for p in source)
        first_letter = next((p.spelling[0] for p in source if p.spelling[0].isalpha()), "")
        capitalises = self._capitalises or self._has_capitals and first_letter.isupper()
        has_dash = any(p.word in "-–—" and not (p.clings_left or p.clings_right) for p in source)
        text, open_quotes, glued, starts_sentence = "", set[str](), True, True
        for k, item in enumerate(output):
            if isinstance(item, int):
                piece = _copy(source, item, output[k - 1] if k else None)
            else:
                piece = _spaced_by_rule(item, output[k + 1 : k + 2], has_dash) if by_rule else item
                piece = piece._replace(spelling=names.get(piece.word, piece.spelling))
            left, right = piece.clings_left > 0.5, piece.clings_right > 0.5
            if piece.is_paired and not (left and right and by_rule):
                left = piece.word in open_quotes or piece.word == "'" and not _recurs(output, k)
                right = not left
                open_quotes = open_quotes - {piece.word} if left else open_quotes | {piece.word}
            spelling = piece.output
            if starts_sentence and capitalises and spelling.islower():
                spelling = spelling[0].title() + spelling[1:]
            if spelling[0].isalnum() or spelling[0] == "&":
                starts_sentence = False
            elif piece.word in SENTENCE_ENDS and not _is_abbreviation(text):
                starts_sentence = True
            text += ("" if glued or left else " ") + spelling
            glued = right
        return text


def _names(source: list[Piece]) -> dict[str, str]:
    """Source words whose capitals are their own, and not just those of a sentence's start."""
    if not any(piece.spelling.islower() for piece in source):
        return {}
    names, starts_sentence = {}, True
    for piece in source:
        own = piece.spelling[1:] if starts_sentence else piece.spelling
        if own != own.lower() and len(piece.word) > 1:
            names[piece.word] = piece.spelling
        if piece.word[0].isalnum() or piece.word in SENTENCE_ENDS:
            starts_sentence = piece.word in SENTENCE_ENDS
    return names


def _copy(source: list[Piece], i: int, before: Piece | int | None) -> Piece:
    """A copied word stays joined only to the neighbour that it was joined to."""
    piece = source[i]
    if not any(map(str.isalnum, piece.word)):
        return piece
    joined = before == i - 1 and bool(piece.clings_left or source[i - 1].clings_right)
    return piece._replace(clings_left=joined, clings_right=0)


def _spaced_by_rule(piece: Piece, following: list[Piece | int], source_has_dash: bool) -> Piece:
    category = unicodedata.category(piece.word[0])
    is_clitic = any(isinstance(p, Piece) and p.word in ("s", "t") for p in following)
    if (
        piece.word == "/"
        or piece.word == "-"
        and not source_has_dash
        or piece.word[-1] == "'"
        and is_clitic
    ):
        return piece._replace(clings_left=piece.word in "/-'", clings_right=1)
    if piece.word in ('"', "'"):
        return piece._replace(clings_left=0.5, clings_right=0.5)
    if piece.word in _CLOSING or category in ("Pe", "Pf") or _CLITIC.fullmatch(piece.word):
        return piece._replace(clings_left=1)
    if category in ("Ps", "Pi", "Sc"):
        return piece._replace(clings_right=1)
    return piece


def _recurs(output: list[Piece | int], k: int) -> bool:
    return output[k] in output[k + 1 :]


def _is_abbreviation(text: str) -> bool:
    """Does the text end in an initial or a short title, such as U.S or Mr?"""
    return bool(re.search(r"(?:^|[\s.])(?:[^\W\d]|[A-Z][a-z]|etc)$", text[-5:]))
