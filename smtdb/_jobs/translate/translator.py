"""Choose how each text is translated, and translate it so."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice

from smtdb._corpus import languages
from smtdb._corpus.readers.codes import CODE
from smtdb._corpus.spans import Kind, is_positional
from smtdb._decoding import casing
from smtdb._decoding.session import Session
from smtdb._jobs.project.projecting import with_tags
from smtdb._jobs.translate import plurals, repair
from smtdb._jobs.translate.linked import LinkedPair, linked_pairs
from smtdb._jobs.translate.memory import Match, Memory
from smtdb._jobs.translate.sentences import sentences
from smtdb._jobs.translate.units import Unit, combined
from smtdb._models.phrases.subwords import likeness
from smtdb._pipeline import using
from smtdb._types import StoredPair, Translated

# Of a near match. The better the decoder, the nearer one must be to beat it.
_LEAST_SIMILARITY, _LEAST_WITH_NETWORK = 0.6, 0.8
_AS_NEAR = 0.1
_AT_ONCE = 2000
_TAGS = (Kind.OPEN, Kind.CLOSE)

Results = dict[int, Translated]  # By the place of their unit.


class Translator:
    def __init__(
        self, session: Session, least: float | None, newer: Mapping[str, StoredPair]
    ) -> None:
        self._decoder, self._decode, self._tokeniser = (
            session.decoder,
            session.decode,
            session.tokeniser,
        )
        self._glossary, self._newer = session.glossary, newer
        store, is_strong = session.decoder.store, "context" in session.decoder.search.features
        self._aligner = using.any_aligner(store)
        self._least = least or (_LEAST_WITH_NETWORK if is_strong else _LEAST_SIMILARITY)
        self.memory = store.remember("memory", lambda: Memory(store))
        self.store, self.languages = store, languages.stored(store)
        self._outdated = {(f, e) for f, e, _ in store.steady("decode/corrections")}

    def translate(self, units: Iterable[Unit]) -> Iterator[Translated]:
        remaining = iter(units)
        while some := list(islice(remaining, _AT_ONCE)):
            yield from self._tried(some, self._by_sentence)

    def _tried(
        self, units: list[Unit], *later: Callable[[list[Unit]], Results]
    ) -> list[Translated]:
        """Each way gets the units that those before it could not translate."""
        found: Results = {}
        for way in (self._exact, self._retagged, *later, self._repaired, self._decoded):
            if places := [k for k in range(len(units)) if k not in found]:
                found |= {places[k]: one for k, one in way([units[k] for k in places]).items()}
        return [found[k] for k in range(len(units))]

    def _exact(self, units: list[Unit]) -> Results:
        found = {}
        for k, (pair, context, forms) in self.memory.exact(units, self._newer).items():
            unit = units[k]
            if sorted(CODE.findall(unit.text)) != sorted(CODE.findall(pair.target)):
                continue
            is_own = unit.form and forms or pair.source == unit.text
            target = pair.target if is_own else _within_edges(unit.text, pair.target)
            own, theirs = (self._placeholders(text) for text in (unit.text, target))
            doubts = [context not in ("", unit.context), unit.form and forms != unit.form.of]
            doubts.append(unit.is_format and own != theirs and not (unit.form and forms))
            found[k] = Translated(
                unit.line, unit.id, unit.text, target, "exact", any(doubts), 1.0, pair
            )
        return found

    def _placeholders(self, text: str) -> Counter[str]:
        spans = self._tokeniser.finder.census(text)
        return Counter(re.sub(r"^%\d+\$", "%", x) for x in spans.elements() if x[0] in "%{$")

    def _retagged(self, units: list[Unit]) -> Results:
        """A text that the memory has without its tags."""
        plain = {}
        for k, unit in enumerate(units if self._aligner else ()):
            spans = self._tokeniser.finder.spans(unit.text) if "<" in unit.text else []
            tags = [s for s in spans if s.kind in (*_TAGS, Kind.BREAK) and s.text[0] == "<"]
            if tags and "\n" not in unit.text:
                bare = _without(unit.text, [(tag.start, tag.end) for tag in tags])
                plain[k] = unit._replace(text=bare)
        places, found = list(plain), {}
        for number, match in self.memory.exact(list(plain.values()), self._newer).items():
            assert self._aligner is not None
            unit = units[k := places[number]]
            target = with_tags(
                *self._aligner, unit.text.strip(), " ".join(match.pair.target.split("\n")).strip()
            )
            if target and self._is_sound(unit.text, target):
                found[k] = self._near(unit, target, 1.0, match)
        return found

    def _by_sentence(self, units: list[Unit]) -> Results:
        """A text of several sentences, unless the memory has one much like the whole."""
        cut = {
            k: own
            for k, unit in enumerate(units)
            if len(own := sentences(unit.text, self._tokeniser.finder)) > 1
        }
        places = list(cut)
        found = {places[k]: one for k, one in self._repaired([units[k] for k in cut], 0.85).items()}
        cut = {k: own for k, own in cut.items() if k not in found}
        asked = [
            Unit(units[k].line, text, units[k].id) for k, own in cut.items() for text, _ in own
        ]
        done = iter(self._tried(asked))
        for k, own in cut.items():
            parts, unit, text = list(islice(done, len(own))), units[k], ""
            for part, (_, gap) in zip(parts, own, strict=True):
                is_spaced = not re.search("[。！？]$", part.target)
                text += part.target + (
                    gap if "\n" in gap or part is parts[-1] else (gap or " ") * is_spaced
                )
            if self._placeholders(unit.text) == self._placeholders(text):
                found[k] = replace(combined(unit, text, parts), review=True)
        return found

    def _repaired(self, units: list[Unit], least: float = 0) -> Results:
        if not units:
            return {}
        tokens = self._tokeniser.encode([unit.text for unit in units], "source")
        nearest = self.memory.nearest.find(tokens.ids, max(least, self._least))
        tried = [(k, *one) for k, some in enumerate(nearest) for one in some]
        if not tried:
            return {}
        matches = self.memory.matches((units[k], line) for k, _, line in tried)
        places = sorted({k for k, _, _ in tried})
        source = [match.pair.source for match in matches] + [units[k].text for k in places]
        target = [match.pair.target for match in matches] + self._decode(source[len(tried) :])
        pairs = linked_pairs(self._tokeniser, self._aligner, source, target)
        fresh, seen = dict(zip(places, pairs[len(tried) :], strict=True)), set[tuple[int, str]]()
        rivals = defaultdict[int, list[Translated]](list)
        for (k, similarity, _), match, old in zip(tried, matches, pairs, strict=False):
            is_newest = (k, old.source.text) not in seen
            is_near = not rivals[k] or similarity >= (rivals[k][0].similarity or 0) - _AS_NEAR
            seen.add((k, old.source.text))
            if is_newest and is_near and (text := self._repair(old, fresh[k])):
                rivals[k].append(self._near(units[k], text, similarity, match))

        def merit(k: int, one: Translated) -> tuple[bool, float]:
            return one.similarity == 1, likeness(one.target, fresh[k].target.text)

        return {k: max(own, key=partial(merit, k)) for k, own in rivals.items() if own}

    def _repair(self, old: LinkedPair, new: LinkedPair) -> str | None:
        source = new.source.text
        if not old.target.tokens or source.isupper() != old.source.text.isupper():
            return None
        edits = repair.edits(old, new, self._outdated)
        text = "" if edits is None else repair.spliced(old, new, edits, self._recased)
        is_whole = text and _unclosed(text) == _unclosed(old.target.text)
        is_fit = is_whole and self._is_sound(source, text) and self._has_terms(source, text)
        return text if is_fit else None

    def _near(self, unit: Unit, text: str, similarity: float, match: Match) -> Translated:
        text, similarity = _within_edges(unit.text, text), round(similarity, 3)
        return Translated(unit.line, unit.id, unit.text, text, "near", True, similarity, match.pair)

    def _recased(self, text: str, is_capital: bool) -> str:
        if not text[:1].isalpha() or text[0].isupper() == is_capital:
            return text
        tokens, writer = self._tokeniser.encode([text], "target"), self._decoder.writer
        word = tokens.located(0)[0].text
        if tokens.kind[0] or word[1:] != word[1:].lower():
            return text
        if is_capital:
            return casing.capitalised(text, writer.language)
        (usual,) = writer.pieces(tokens.ids.values[:1]).values()
        is_plain = usual.spelling.islower() and usual.spelling[1:] == word[1:]
        return usual.spelling[0] + text[1:] if is_plain else text

    def _is_sound(self, source: str, target: str) -> bool:
        """Are the spans all there, with tags that still nest, and numbers that have not changed?"""
        finder, facts = self._tokeniser.finder, []
        for text in (source, target):
            spans = finder.spans(text)
            kept = [span.text for span in spans if span.kind in (*_TAGS, Kind.PROTECTED)]
            order = [span.text for span in spans if is_positional(span.text)]
            facts.append((finder.census(text), sorted(kept), order, text.strip().count("\n")))
        numbers = [
            Counter(re.findall(r"\d\d+", re.sub(r"(?<=\d)\W(?=\d)", "", x)))
            for x in (source, target)
        ]
        return facts[0] == facts[1] and numbers[0] == numbers[1]

    def _has_terms(self, source: str, target: str) -> bool:
        if not self._glossary:
            return True
        line = self._glossary.applied(self._decoder.read([source], self._tokeniser)[0].line)
        return all(piece.translation.casefold() in target.casefold() for piece in line.pieces)

    def _decoded(self, units: list[Unit]) -> Results:
        texts = [plurals.with_all_branches(unit.text, self.languages[1]) for unit in units]
        return {
            k: Translated(unit.line, unit.id, unit.text, target or unit.text, "decoded", True)
            for k, (unit, target) in enumerate(zip(units, self._decode(texts), strict=True))
        }


def _unclosed(text: str) -> list[int]:
    """Of each kind of bracket and quotation mark."""
    counts = [text.count(a) - text.count(b) for a, b in ("()", "[]", "«»", "（）", "「」")]
    return [*counts, sum(map(text.count, '"“”„')) % 2]


def _within_edges(source: str, target: str) -> str:
    start, end = len(source) - len(source.lstrip()), len(source.rstrip())
    return source[:start] + target.strip() + source[end:]


def _without(text: str, spans: list[tuple[int, int]]) -> str:
    for start, end in reversed(spans):
        text = text[:start] + text[end:]
    return text
