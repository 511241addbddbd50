"""Choose how each text is translated, and translate it so."""

from collections.abc import Callable, Mapping
from itertools import islice

from smtdb._decoding.session import Session
from smtdb._formats.pairs import PairBatch
from smtdb._formats.segment import Segment
from smtdb._jobs.check.checker import Checks
from smtdb._jobs.check.kinds import Flaw
from smtdb._jobs.project.projecting import with_tags
from smtdb._jobs.translate.memory import Match, Memory
from smtdb._jobs.translate.near import Repairer, as_near, is_sound
from smtdb._jobs.translate.units import ByPlace, Unit, combined, holding, marked, within_edges
from smtdb._pipeline import using
from smtdb._text import languages, placeholders, sentences
from smtdb._text.codes import Syntax
from smtdb._text.placeholders import Fit
from smtdb._text.spans import Kind
from smtdb._types import StoredPair, Translated

# How similar a near match must be. The better the decoder, the nearer one must be to beat it. These
# were chosen on Django's catalogues, other than the one in docs/results.md.
_LEAST_SIMILARITY = 0.6
_LEAST_WITH_NETWORK = 0.8
_LEAST_FOR_SEVERAL_SENTENCES = 0.85

Way = Callable[[list[Unit]], ByPlace]


class Translator:
    def __init__(
        self, session: Session, least: float | None, newer: Mapping[str, StoredPair]
    ) -> None:
        store = session.decoder.store
        self.store = store
        self.finder = session.tokeniser.finder
        self.languages = languages.stored(store)
        self.memory = store.remember("memory", lambda: Memory(store))
        self._session = session
        self._newer = newer
        self._aligner = using.any_aligner(store)
        self._repairer = Repairer(session, self.memory)
        has_network = "context" in session.decoder.search.features
        self._least = least or (_LEAST_WITH_NETWORK if has_network else _LEAST_SIMILARITY)

    def flaws(self, segments: list[Segment]) -> dict[int, list[Flaw]]:
        """What `check` finds in their translations, by their place. That needs an aligner."""
        if not self._aligner or not segments:
            return {}
        sources = [segment.text for segment in segments]
        targets = [segment.translation for segment in segments]
        pairs = PairBatch.numbered(1, sources, targets)._replace(segments=list(segments))
        checks = Checks(self._session.glossary, self.languages)
        (checked,) = checks.checked(self._aligner.aligner, pairs)
        return checked.flaws

    def translated(self, units: list[Unit]) -> list[Translated]:
        ways = (self.exact, self._retagged, self._by_sentence, self._repaired, self._decoded)
        return _tried(units, *ways)

    def decoded(self, units: list[Unit]) -> list[Translated]:
        return list(self._decoded(units).values())

    def exact(self, units: list[Unit]) -> ByPlace:
        """The exact matches as they are stored, whatever their codes."""
        sought = {place: unit for place, unit in enumerate(units) if not unit.was_sought}
        return {
            place: _as_exact(units[place], match) for place, match in self._stored(sought).items()
        }

    def _stored(self, units: dict[int, Unit]) -> dict[int, Match]:
        places = list(units)
        matches = self.memory.exact(list(units.values()), self._newer)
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
            place: as_near(units[place], target, 1.0, match)
            for (place, match), target in zip(matches.items(), tagged, strict=True)
            if target and is_sound(self.finder, units[place].text, target)
        }

    def _without_tags(self, text: str) -> str:
        if "<" not in text:
            return text
        for span in reversed(self.finder.spans(text)):
            if span.kind in (Kind.OPEN, Kind.CLOSE, Kind.BREAK) and span.text[0] == "<":
                text = text[: span.start] + text[span.end :]
        return text

    def _by_sentence(self, units: list[Unit]) -> ByPlace:
        """A text of several sentences, unless the memory has one much like the whole."""
        source_language, _ = self.languages
        cuts = (sentences.sentences(unit.text, source_language, self.finder) for unit in units)
        long = {place: cut for place, cut in enumerate(cuts) if len(cut) > 1}
        places = list(long)
        least = max(self._least, _LEAST_FOR_SEVERAL_SENTENCES)
        whole = self._repairer.repaired([units[place] for place in places], least)
        found = {places[number]: result for number, result in whole.items()}

        rest = {place: cut for place, cut in long.items() if place not in found}
        asked = [
            Unit(units[place].line, sentence.text, units[place].id)
            for place, cut in rest.items()
            for sentence in cut
        ]
        answers = iter(_tried(asked, self.exact, self._retagged, self._repaired, self._decoded))
        for place, cut in rest.items():
            parts = list(islice(answers, len(cut)))
            pieces = zip(cut, parts, strict=True)
            text = sentences.joined([old._replace(text=part.target) for old, part in pieces])
            if placeholders.fit(units[place].text, text, Syntax(), self.finder) == Fit.SAME:
                found[place] = marked(combined(units[place], text, parts), "in-parts")
        return found

    def _repaired(self, units: list[Unit]) -> ByPlace:
        return self._repairer.repaired(units, self._least)

    def _decoded(self, units: list[Unit]) -> ByPlace:
        targets = self._session.decode([unit.text for unit in units])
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
    return [found[place] for place in range(len(units))]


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
