"""A label for each word, as a column of CoNLL has them, and the spans that they mark."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from smtdb._formats.base import Target
from smtdb._formats.segment import Label, Placement

SPAN_LABEL = re.compile(r"[BIESLUM]-.+|.+-[BIESLUM]|[BIO]|_")
_WITH_SUFFIX = re.compile(r"(?![BIESLUM]-)(.+)-([BIESLUM])")


@dataclass
class LabelColumn:
    """One column of labels, and what the file has shown of its scheme: BIO, BIOES, BILOU, IOB1.

    It is read as spans, until a label shows that it has one for each word.
    """

    place: int
    is_by_word: bool = False
    labels: set[str] = field(default_factory=set)
    prefixes: set[str] = field(default_factory=set)
    opens_with_i: bool = False
    opens_with_b: bool = False  # Other than just after a span of the same kind.
    has_suffixes: bool = False  # As in LOC-B.

    def see(self, cells: list[str]) -> None:
        if self.is_by_word or self.labels.issuperset(cells):
            return
        self.labels.update(cells)
        self.has_suffixes = self.has_suffixes or any(map(_WITH_SUFFIX.fullmatch, cells))
        self.prefixes.update(cell[:1] for cell in self._with_prefixes(cells))
        self.is_by_word = not all(map(SPAN_LABEL.fullmatch, cells))

    def _with_prefixes(self, cells: list[str]) -> list[str]:
        if not self.has_suffixes:
            return cells
        return [f"{x[2]}-{x[1]}" if (x := _WITH_SUFFIX.fullmatch(cell)) else cell for cell in cells]

    def spans(self, words: list[str], cells: list[str]) -> list[Label]:
        """The spans that these cells mark, in the words joined by spaces."""
        cells = self._with_prefixes(cells)
        letters_before = list(accumulate(map(len, words), initial=0))
        spans: list[Label] = []
        for position, cell in enumerate(cells):
            if cell in ("O", "_"):
                continue
            prefix = cell[0]
            previous = cells[position - 1] if position else "O"
            follows_its_kind = previous[1:] == cell[1:] and previous[0] not in "O_"
            start = letters_before[position] + position
            end = start + len(words[position])
            if follows_its_kind and prefix in "IMEL" and previous[0] in "BIM":
                spans[-1] = spans[-1]._replace(end=end)
                continue
            spans.append(Label(start, end, name=cell[2:], parent=-1, layer=self.place))
            if prefix == "I":
                self.opens_with_i = True
            elif prefix == "B" and not follows_its_kind:
                self.opens_with_b = True
        return spans

    @property
    def outside(self) -> str:
        """The cell of a word that is in no span."""
        return "_" if "_" in self.labels and "O" not in self.labels else "O"

    def marked(
        self, size: int, labels: Sequence[Label], places: Sequence[Placement], translation: Target
    ) -> list[str]:
        """The translation's `size` cells, with those of the spans that are this column's."""
        cells = [self.outside] * size
        for place, label in sorted(zip(places, labels, strict=True)):
            if place.confidence and label.layer == self.place:
                self._mark(cells, label.name, place, translation)
        return cells

    def _mark(self, cells: list[str], name: str, place: Placement, translation: Target) -> None:
        """Write a span into the translation's cells. Those before it must have been written."""
        first = len(translation.words(end=place.start))
        size = len(translation.words(place.start, place.end))
        before = self._with_prefixes(cells[first - 1 : first]) if first else ["O"]
        cells[first : first + size] = self._cells(name, size, before[0][2:] == name)

    def _cells(self, name: str, size: int, follows_its_kind: bool) -> list[str]:
        """The cells of a span of `size` words."""
        first = "B"
        inner = "M" if "M" in self.prefixes else "I"
        if not self.prefixes.isdisjoint("LU"):
            last = "L"
            only = "U"
        elif not self.prefixes.isdisjoint("ES"):
            last = "E"
            only = "S"
        else:
            last = inner
            only = "B"
        if self.opens_with_i and not self.opens_with_b:  # IOB1, IO and IOE.
            first = "B" if follows_its_kind and "B" in self.prefixes else "I"
            only = "E" if "E" in self.prefixes else first
        prefixes = only if size == 1 else first + inner * (size - 2) + last
        if self.has_suffixes:
            return [f"{name}-{prefix}" for prefix in prefixes]
        return [f"{prefix}-{name}" if name else prefix for prefix in prefixes]
