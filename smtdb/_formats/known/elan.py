"""ELAN's annotations, as a table: a row for each utterance, and a column for each kind of tier."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from statistics import fmean
from typing import NamedTuple

from smtdb._errors import SmtError
from smtdb._formats import columns, documents, xml_parser
from smtdb._formats.base import Pairs
from smtdb._formats.headings import Heading
from smtdb._formats.segment import Segment
from smtdb._formats.xml import Node
from smtdb._report import listed
from smtdb._text import languages

_DEEPEST_TIER = 20
_ROLES = {
    "source": re.compile(r"tx|txt|text|orth\w*|transcri\w+|utterances?|trs|sentences?"),
    "target": re.compile(r"ft\w{0,3}|free|transla\w+|trad\w+|gls"),
    "id": re.compile(r"ref|segnum|id"),
    "about": re.compile(r"nt|notes?|comments?|lit"),
}


class _Annotation(NamedTuple):
    line: int
    text: str
    tier: Node
    parent: str  # The id of the annotation that it refers to, if it has no times of its own.
    times: tuple[str, str]  # The ids of its slots.


Column = dict[Hashable, _Annotation]  # By row.


class Elan(Pairs):
    is_always_bilingual = True
    has_places = False
    costs = {"<": 600}

    def segments(self) -> Iterator[Segment]:
        self._read()
        table = self._table()
        if not table:
            return
        names = self._of_utterances(table)
        headings = {name: self._heading(name, table[name]) for name in names}
        self._require_choice(headings, table)
        longest = max(names, key=lambda name: len(table[name]))
        sample = [[_text(table[name], row) for name in names] for row in list(table[longest])[:200]]
        chosen = columns.choose(self.faults.name, names, sample, self.wanted, headings)
        self.languages = chosen.languages
        self.is_turned = chosen.is_turned
        targets = table[names[chosen.target]]
        ids = {} if chosen.id is None else table[names[chosen.id]]
        for row, source in table[names[chosen.source]].items():
            yield Segment(source.line, source.text, _text(targets, row), _text(ids, row))

    def _read(self) -> None:
        self._times: dict[str, str] = {}
        self._annotations: dict[str, _Annotation] = {}
        self._divided_types: set[str] = set()
        text = documents.whole_text(self)
        tags = ("time_slot", "annotation", "linguistic_type")
        for node in xml_parser.trees([text], self.faults, "annotation_document", *tags):
            attributes = node.attributes
            if node.tag == "time_slot" and "TIME_VALUE" in attributes:
                self._times[attributes.get("TIME_SLOT_ID", "")] = attributes["TIME_VALUE"]
            elif attributes.get("CONSTRAINTS") == "Symbolic_Subdivision":
                self._divided_types.add(attributes.get("LINGUISTIC_TYPE_ID", ""))
            for inner in node.elements() if node.tag == "annotation" and node.parent else ():
                about = defaultdict(str, inner.attributes)
                self._annotations[about["ANNOTATION_ID"]] = _Annotation(
                    line=node.line,
                    text=" ".join(inner.text().split()),
                    tier=node.parent or node,
                    parent=about["ANNOTATION_REF"],
                    times=(about["TIME_SLOT_REF1"], about["TIME_SLOT_REF2"]),
                )

    def _times_of(self, annotation: _Annotation) -> tuple[str, ...]:
        return tuple(self._times.get(slot, slot) for slot in annotation.times)

    def _row_of(self, id: str) -> Hashable:
        """Annotations share a row if one stands for the other, or if they have the same times."""
        for _ in range(_DEEPEST_TIER):
            annotation = self._annotations[id]
            if not annotation.parent:
                times = self._times_of(annotation)
                speaker = annotation.tier.attributes.get("PARTICIPANT")
                return (times, speaker) if times in self._shared_times else times
            if annotation.tier.attributes.get("LINGUISTIC_TYPE_REF") in self._divided_types:
                return id
            if annotation.parent not in self._annotations:
                break
            id = annotation.parent
        problem = "an annotation whose parent is missing"
        raise self.faults.fatal(annotation.line, problem, "Open the file in ELAN, and save it.")

    def _table(self) -> dict[str, Column]:
        """Two speakers may have the very same times, and then each has a row."""
        timed = (one for one in self._annotations.values() if not one.parent)
        seen = Counter((_kind_of(one.tier), self._times_of(one)) for one in timed)
        self._shared_times = {times for (_, times), count in seen.items() if count > 1}
        table = defaultdict[str, Column](dict)
        for id, annotation in self._annotations.items():
            if annotation.text:
                table[_kind_of(annotation.tier)][self._row_of(id)] = annotation
        return dict(table)

    def _of_utterances(self, table: dict[str, Column]) -> list[str]:
        """The tiers that share their rows with the longest texts, unlike those of words."""

        def beside(name: str) -> list[str]:
            return [other for other in table if _share_rows(table[name], table[other])]

        def usual_length(name: str) -> float:
            return fmean(len(annotation.text) for annotation in table[name].values())

        paired = [name for name in table if len(beside(name)) > 1]
        if not paired:
            raise SmtError(
                f"{self.faults.name}: no two of {listed(list(table), 8)} belong together.\n"
                "Make the translation a child of the transcription, or give both the same times."
            )
        asked = [name for name in paired if name in self.wanted.flags]
        return beside(max(asked or paired, key=usual_length))

    def _heading(self, name: str, column: Column) -> Heading:
        """ELAN gives every tier a DEFAULT_LOCALE for typing, which says nothing of its language."""
        tier = next(iter(column.values())).tier.attributes
        words = re.findall(r"[^\W_]+", f"{name} {tier.get('LINGUISTIC_TYPE_REF', '')}".lower())
        roles = (
            role for word in words for role, pattern in _ROLES.items() if pattern.fullmatch(word)
        )
        role = next(roles, None)
        if role in ("id", "about"):
            return Heading(role)
        language = languages.declared(tier.get("LANG_REF", ""))
        in_name = re.search(r"(?:txt|gls|ft|translation|orth)[-_]([a-z]{2,3})\b", name)
        if not language and in_name:
            language = languages.declared(in_name[1])
        return Heading(role, language or Heading.of(name).language)

    def _require_choice(self, headings: dict[str, Heading], table: dict[str, Column]) -> None:
        """Tiers that merely share their times may be anything, such as gestures."""
        texts = [name for name, heading in headings.items() if heading.role not in ("id", "about")]
        roles = {heading.role for heading in headings.values()}
        tags = [heading.language for heading in headings.values()]
        are_known = all(languages.closest(tag, tags) is not None for tag in self.wanted.languages)
        is_clear = {"source", "target"} <= roles or all(self.wanted.flags) or are_known
        has_child = any(next(iter(table[name].values())).parent for name in texts)
        is_one_pair = len(texts) == 2 and (has_child or "target" in roles)
        if not is_clear and not is_one_pair:
            raise SmtError(
                f"{self.faults.name} has the tiers {listed(texts, 8)}.\n"
                "Choose two with --source and --target."
            )


def _share_rows(one: Column, other: Column) -> bool:
    return 2 * len(one.keys() & other.keys()) > min(len(one), len(other))


def _kind_of(tier: Node) -> str:
    """A tier's name without its speaker, as in ft@Ana and A_phrase-gls-en."""
    name = tier.attributes.get("TIER_ID", "").partition("@")[0]
    speaker = re.escape(tier.attributes.get("PARTICIPANT") or "\0")
    return re.sub(rf"^{speaker}[-_ ]+|[-_ ]+{speaker}$|^[A-Z]_(?=\w+-\w+)", "", name)


def _text(column: Column, row: Hashable) -> str:
    return column[row].text if row in column else ""
