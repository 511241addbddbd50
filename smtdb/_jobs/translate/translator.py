"""Choose how each text is translated, and translate it so."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from smtdb._corpus.glossary import Glossary
from smtdb._corpus.tokeniser import Tokeniser
from smtdb._errors import SmtError
from smtdb._formats.pairs import PairBatch
from smtdb._formats.segment import Segment
from smtdb._jobs.check.checker import Checked, Checks
from smtdb._jobs.project.projecting import with_tags
from smtdb._jobs.translate.memory import Match, Memory
from smtdb._jobs.translate.units import (
    UNTRANSLATED,
    ByPlace,
    Unit,
    combined,
    holding,
    left_alone,
    marked,
    within_edges,
)
from smtdb._options import Translating
from smtdb._pipeline import using
from smtdb._store.engine import Store
from smtdb._text import languages, placeholders
from smtdb._text.codes import Syntax
from smtdb._text.placeholders import Fit
from smtdb._text.sentences import Sentence
from smtdb._text.spans import Kind
from smtdb._types import StoredPair, Translated

_LEAST_SIMILARITY = 0.7  # Translators' tools show matches from about here on.

Way = Callable[[list[Unit]], ByPlace]
Decode = Callable[[list[str]], list[str]]


class Translator:
    def __init__(
        self,
        store: Store,
        tokeniser: Tokeniser,
        glossary: Glossary,
        decode: Decode | None,
        options: Translating,
    ) -> None:
        """Without `decode`, it has only the memory."""
        self.store = store
        self.finder = tokeniser.finder
        self.languages = languages.stored(store)
        self.memory = store.remember("memory", lambda: Memory(store))
        self.has_decoder = decode is not None
        self.least_quality = options.get("min_quality") or 0
        self._tokeniser = tokeniser
        self._glossary = glossary
        self._decode = decode
        self._aligner = using.any_aligner(store)
        self._least_similarity = options.get("min_similarity") or _LEAST_SIMILARITY
        if self.least_quality and not self._aligner:
            raise SmtError("--min-quality needs an aligner. Run: smtdb train DB --model hmm")

    def checked(self, segments: list[Segment]) -> Checked | None:
        """What `check` finds in their translations. That needs an aligner."""
        if not self._aligner or not segments:
            return None
        sources = [segment.text for segment in segments]
        targets = [segment.translation for segment in segments]
        pairs = PairBatch.numbered(1, sources, targets)._replace(segments=list(segments))
        (checked,) = Checks(self._glossary, self.languages).checked(self._aligner.aligner, pairs)
        return checked

    def translated(self, units: list[Unit]) -> list[Translated]:
        return _tried(units, self.exact, self._retagged, self._by_part, self._drafted)

    def in_parts(self, text: str) -> list[Sentence]:
        """The smallest parts that `translated` would take one by one. The first may be empty."""
        cut = self.memory.cut(text)
        if not cut or self.exact([Unit(1, text)]):
            return [Sentence(text, "")]
        parts = [Sentence("", cut.lead)] if cut.lead else []
        for item in cut.items:
            *inner, last = self.in_parts(item.text)
            parts += [*inner, Sentence(last.text, last.gap + item.gap)]
        return parts

    def decoded(self, units: list[Unit]) -> list[Translated]:
        return _tried(units, self._decoded)

    def exact(self, units: list[Unit]) -> ByPlace:
        """The exact matches as they are stored, whatever their codes."""
        sought = {place: unit for place, unit in enumerate(units) if not unit.was_sought}
        return {
            place: _as_exact(units[place], match) for place, match in self._stored(sought).items()
        }

    def _stored(self, units: dict[int, Unit]) -> dict[int, Match]:
        places = list(units)
        matches = self.memory.exact(list(units.values()))
        return {places[number]: match for number, match in matches.items()}

    def _retagged(self, units: list[Unit]) -> ByPlace:
        """A text that the memory has without its tags."""
        if not self._aligner:
            return {}
        bare = {}
        for place, unit in enumerate(units):
            text = self._without_tags(unit.text)
            if text != unit.text and "\n" not in unit.text:
                bare[place] = unit._replace(text=text)
        matches = self._stored(bare)
        if not matches:
            return {}
        sources = [units[place].text.strip() for place in matches]
        targets = [match.pair.target.replace("\n", " ").strip() for match in matches.values()]
        tagged = with_tags(*self._aligner, sources, targets)
        return {
            place: _as_near(units[place], target, 1.0, match.pair)
            for (place, match), target in zip(matches.items(), tagged, strict=True)
            if target and self._has_same_codes(units[place].text, target)
        }

    def _has_same_codes(self, source: str, target: str) -> bool:
        return placeholders.fit(source, target, Syntax(), self.finder) == Fit.SAME

    def _without_tags(self, text: str) -> str:
        if "<" not in text:
            return text
        for span in reversed(self.finder.spans(text)):
            if span.kind in (Kind.OPEN, Kind.CLOSE, Kind.BREAK) and span.text[0] == "<":
                text = text[: span.start] + text[span.end :]
        return text

    def _by_part(self, units: list[Unit]) -> ByPlace:
        """Line by line, and then sentence by sentence."""
        cuts = (self.memory.cut(unit.text) for unit in units)
        long = {place: cut for place, cut in enumerate(cuts) if cut}
        asked = [
            Unit(units[place].line, part.text, units[place].id, units[place].context)
            for place, cut in long.items()
            for part in cut.items
        ]
        drafted = self._drafted if self.has_decoder else self._decoded
        answers = iter(_tried(asked, self.exact, self._retagged, self._by_part, drafted))
        wholes = {}
        for place, cut in long.items():
            answered = list(islice(answers, len(cut.items)))
            text = cut.with_texts(part.target for part in answered)
            parts = [smallest for part in answered for smallest in part.parts or [part]]
            is_whole = all(part.match != UNTRANSLATED for part in parts)
            if is_whole and self._has_same_codes(units[place].text, text):
                wholes[place] = marked(combined(units[place], text, parts), "in-parts")
                if len(parts) == 1:  # It only has a bullet.
                    wholes[place] = replace(parts[0], source=units[place].text, target=text)
        places = [place for place, whole in wholes.items() if whole.parts]
        for number, near in self._near([units[place] for place in places]).items():
            whole = wholes[places[number]]
            wholes[places[number]] = replace(whole, similarity=near.similarity, pair=near.pair)
        return wholes

    def _drafted(self, units: list[Unit]) -> ByPlace:
        """The decoder's translation, with any near match beside it; or else that match's."""
        near = self._near(units)
        if not self.has_decoder:
            return near
        return {
            place: replace(near[place], target=draft.target) if place in near else draft
            for place, draft in self._decoded(units).items()
        }

    def _near(self, units: list[Unit]) -> ByPlace:
        if not units:
            return {}
        found = self.memory.near(units, self._tokeniser, self._least_similarity)
        return {
            place: _as_near(units[place], pair.target, similarity, pair)
            for place, (similarity, pair) in found.items()
        }

    def _decoded(self, units: list[Unit]) -> ByPlace:
        if self._decode is None:
            return {}
        targets = self._decode([unit.text for unit in units])
        return {
            place: Translated(
                unit.line,
                unit.id,
                unit.text,
                target or unit.text,
                "decoded",
                True,
                reasons=["decoded"],
            )
            for place, (unit, target) in enumerate(zip(units, targets, strict=True))
        }


def _tried(units: list[Unit], *ways: Way) -> list[Translated]:
    """Try each way of translating on the units that the ways before it could not translate."""
    found: ByPlace = {}
    for way in ways:
        places = [place for place in range(len(units)) if place not in found]
        if places:
            for number, result in way([units[place] for place in places]).items():
                found[places[number]] = result
    return [
        found.get(place) or left_alone(unit.line, unit.id, unit.text)
        for place, unit in enumerate(units)
    ]


def _as_near(unit: Unit, text: str, similarity: float, pair: StoredPair) -> Translated:
    return Translated(
        line=unit.line,
        id=unit.id,
        source=unit.text,
        target=within_edges(unit.text, text),
        match="near",
        review=True,
        similarity=round(similarity, 3),
        pair=pair,
        reasons=["near"],
    )


def _as_exact(unit: Unit, match: Match) -> Translated:
    pair = match.pair
    fits_as_it_is = (unit.form and match.forms) or pair.source == unit.text
    result = Translated(
        line=unit.line,
        id=unit.id,
        source=unit.text,
        target=pair.target if fits_as_it_is else within_edges(unit.text, pair.target),
        match="exact",
        review=False,
        similarity=1.0,
        pair=pair,
    )
    reasons = holding(
        doubtful_pair=match.is_in_doubt,
        plural=unit.form is not None and match.forms != unit.form.of,
        other_context=match.context not in ("", unit.context),
    )
    return marked(result, *reasons)
