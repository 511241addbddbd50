"""Translate a text by repairing the translation of a loaded one that is much like it."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from smtdb._decoding import casing
from smtdb._decoding.glossary import with_terms
from smtdb._decoding.session import Session
from smtdb._jobs.translate import repair, splicing
from smtdb._jobs.translate.linked import LinkedPair, linked_pairs
from smtdb._jobs.translate.memory import Match, Memory
from smtdb._jobs.translate.units import ByPlace, Unit, within_edges
from smtdb._models.negation.groups import negators_of
from smtdb._models.phrases.subwords import likeness
from smtdb._pipeline import using
from smtdb._text.spans import Finder, Kind, is_positional
from smtdb._types import Translated

_AS_NEAR = 0.1  # A match whose similarity is within this of the best's is its rival.
_BRACKETS = ("()", "[]", "«»", "（）", "「」")
_QUOTES = '"“”„'


class _NearMatch(NamedTuple):
    place: int  # Of its unit.
    similarity: float
    line: int


class Repairer:
    def __init__(self, session: Session, memory: Memory) -> None:
        self._session = session
        self._memory = memory
        store = session.decoder.store
        self._aligner = using.any_aligner(store)
        self._negators = negators_of(store)
        self._outdated = {(f, e) for f, e, _ in store.steady("decode/corrections")}

    def repaired(self, units: list[Unit], least: float) -> ByPlace:
        """Repair each unit's near matches.

        The repair that is most like the decoder's own translation wins.
        """
        candidates = self._candidates(units, least) if units else []
        if not candidates:
            return {}
        matches = self._memory.matches([(units[one.place], one.line) for one in candidates])
        texts = {one.place: units[one.place].text for one in candidates}
        old_pairs, new_pairs = self._linked(matches, texts)

        rivals: dict[int, list[Translated]] = defaultdict(list)
        seen = set()  # Of pairs with the same source, only the newest counts.
        for (place, similarity, _), match, old in zip(candidates, matches, old_pairs, strict=True):
            if (place, old.source.text) in seen:
                continue
            seen.add((place, old.source.text))
            if rivals[place] and similarity < (rivals[place][0].similarity or 0) - _AS_NEAR:
                continue
            if text := self._repair(old, new_pairs[place]):
                rivals[place].append(as_near(units[place], text, similarity, match))
        return {
            place: _best(repairs, new_pairs[place].target.text)
            for place, repairs in rivals.items()
            if repairs
        }

    def _candidates(self, units: list[Unit], least: float) -> list[_NearMatch]:
        tokens = self._session.tokeniser.encode([unit.text for unit in units], "source")
        return [
            _NearMatch(place, neighbour.similarity, neighbour.line)
            for place, neighbours in enumerate(self._memory.nearest.find(tokens.ids, least))
            for neighbour in neighbours
        ]

    def _linked(
        self, matches: list[Match], texts: dict[int, str]
    ) -> tuple[list[LinkedPair], dict[int, LinkedPair]]:
        """The matches, and the texts with the decoder's translations. They are aligned together."""
        new = list(texts.values())
        source = [match.pair.source for match in matches] + new
        target = [match.pair.target for match in matches] + self._session.decode(new)
        pairs = linked_pairs(self._session.tokeniser, self._aligner, source, target)
        return pairs[: len(matches)], dict(zip(texts, pairs[len(matches) :], strict=True))

    def _repair(self, old: LinkedPair, new: LinkedPair) -> str | None:
        source = new.source.text
        if not old.target.tokens or source.isupper() != old.source.text.isupper():
            return None
        replacements = repair.replacements(old, new, self._outdated)
        if replacements is None:
            return None
        text = splicing.spliced(old, new, replacements, self._recased)
        if not text or _unclosed(text) != _unclosed(old.target.text):
            return None
        is_fit = is_sound(self._session.tokeniser.finder, source, text)
        is_fit = is_fit and self._has_terms(source, text) and self._keeps_negations(source, text)
        return text if is_fit else None

    def _keeps_negations(self, source: str, target: str) -> bool:
        """A text and its opposite are very near matches."""
        tokens = self._session.tokeniser.encode_pairs([source], [target])
        words = [side.words().values.tolist() for side in tokens]
        for side, other in ((0, 1), (1, 0)):
            answered = self._negators[other].answered_by(words[other])
            if any(self._negators[side].asks(word) & ~answered for word in words[side]):
                return False
        return True

    def _recased(self, text: str, is_capital: bool) -> str:
        if not text[:1].isalpha() or text[0].isupper() == is_capital:
            return text
        tokens = self._session.tokeniser.encode([text], "target")
        word = tokens.located(0)[0].text
        if tokens.kind[0] or word[1:] != word[1:].lower():
            return text
        writer = self._session.decoder.writer
        if is_capital:
            return casing.capitalised(text, writer.language)
        (usual,) = writer.pieces(tokens.ids.values[:1]).values()
        is_plain = usual.spelling.islower() and usual.spelling[1:] == word[1:]
        return usual.spelling[0] + text[1:] if is_plain else text

    def _has_terms(self, source: str, target: str) -> bool:
        session = self._session
        if not session.glossary:
            return True
        (laid_out,) = session.decoder.read([source], session.tokeniser)
        pieces = with_terms(laid_out.line, session.glossary).pieces
        return all(piece.translation.casefold() in target.casefold() for piece in pieces)


def _best(repairs: list[Translated], decoded: str) -> Translated:
    return max(repairs, key=lambda one: (one.similarity == 1, likeness(one.target, decoded)))


def as_near(unit: Unit, text: str, similarity: float, match: Match) -> Translated:
    return Translated(
        line=unit.line,
        id=unit.id,
        source=unit.text,
        target=within_edges(unit.text, text),
        match="near",
        review=True,
        similarity=round(similarity, 3),
        pair=match.pair,
        reasons=["near"],
    )


def is_sound(finder: Finder, source: str, target: str) -> bool:
    """Are the spans all there, with tags that still nest, and numbers that have not changed?"""
    return _invariants(finder, source) == _invariants(finder, target)


def _invariants(finder: Finder, text: str) -> dict[str, object]:
    spans = finder.spans(text)
    fixed_kinds = (Kind.OPEN, Kind.CLOSE, Kind.PROTECTED)
    without_separators = re.sub(r"(?<=\d)\W(?=\d)", "", text)
    return {
        "spans": finder.census(text),
        "tags": sorted(span.text for span in spans if span.kind in fixed_kinds),
        "order": [span.text for span in spans if is_positional(span.text)],
        "lines": text.strip().count("\n"),
        "numbers": Counter(re.findall(r"\d\d+", without_separators)),
    }


def _unclosed(text: str) -> list[int]:
    """How many are unclosed, of each kind of bracket and of quotation marks."""
    brackets = [text.count(pair[0]) - text.count(pair[1]) for pair in _BRACKETS]
    return [*brackets, sum(map(text.count, _QUOTES)) % 2]
