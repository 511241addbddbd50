"""A word on each line, with its labels in columns: CoNLL-2003 and its relatives, and CoNLL-U."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, compress, groupby, islice
from typing import NamedTuple

from smtdb._formats.base import File, Labels, Target
from smtdb._formats.segment import Label, Placement, Segment
from smtdb._formats.wanted import Wanted

_SPAN_LABEL = re.compile(r"[BIESLUM]-.+|[BIO]|_")
_WORD_LABEL = re.compile(r"[A-Z$]+[A-Z\d_+.$-]*")  # Such as a part of speech.
_NOTE = re.compile(r"-DOCSTART-|#(?![ \t]+\S+$|\t)(?=\s|\w+\s*[=:])|#\s*\w+\s*=")
_TEXT_NOTE = re.compile(r"#\s*text\s*=")
_WORD_NUMBER = re.compile(r"\d+([-.]\d+)?")
_MARKUP = re.compile(r"</\w+>|\\v ")
_CONLLU_WIDTH = 10
_UNPROJECTED = (2, 6, 8, 9)  # CoNLL-U's lemma, head, graph and spacing belong to the source.
_MOST_WORDS = 100_000
_MOST_LINES = 0.6  # The share of a file's first lines that must have a label in one column.


def looks_like(start: str) -> bool:
    """Whether most lines have a label in the same column, and none has markup."""
    head = start.splitlines()[:300]
    lines = [line for line in map(str.strip, head) if line and not _NOTE.match(line)]
    labelled = Counter[tuple[int, int]]()
    for line in lines:
        cells = line.split("\t" if "\t" in line else None)
        for column, cell in enumerate(cells[1:12]):
            if _SPAN_LABEL.fullmatch(cell) or _WORD_LABEL.fullmatch(cell):
                labelled[len(cells), column] += 1
    has_label_column = max(labelled.values(), default=0) > _MOST_LINES * len(lines)
    return has_label_column and not _MARKUP.search("".join(head))


class _ConllLayout(NamedTuple):
    notes: list[str]  # The comments before the sentence.
    columns: list[str]  # The cells of each column of labels, with line feeds between them.


@dataclass
class _LabelColumn:
    """One column of labels, and what the file has shown of its scheme: BIO, BIOES, BILOU, IOB1.

    It is read as spans, until a label shows that it has one for each word.
    """

    place: int
    is_by_word: bool = False
    labels: set[str] = field(default_factory=set)
    prefixes: set[str] = field(default_factory=set)
    opens_with_i: bool = False
    opens_with_b: bool = False  # Other than just after a span of the same kind.

    def see(self, cells: list[str]) -> None:
        if self.is_by_word or self.labels.issuperset(cells):
            return
        self.labels.update(cells)
        self.prefixes.update(cell[:1] for cell in cells)
        self.is_by_word = not all(map(_SPAN_LABEL.fullmatch, cells))

    def spans(self, words: list[str], cells: list[str]) -> list[Label]:
        """The spans that these cells mark, in the words joined by spaces."""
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

    def cells(self, name: str, size: int, follows_its_kind: bool) -> list[str]:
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
        return [f"{prefix}-{name}" if name else prefix for prefix in prefixes]


class Conll(Labels):
    whole_words = True

    def __init__(self, file: File, wanted: Wanted) -> None:
        super().__init__(file, wanted)
        # The first sentence decides all of these.
        self._separator = ""
        self._width = 0
        self._first_number: int | None = None  # If the first column numbers the words.
        self._label_columns: list[_LabelColumn] = []

    @property
    def _word_column(self) -> int:
        return 0 if self._first_number is None else 1

    def segments(self) -> Iterator[Segment]:
        number = 1
        notes: list[str] = []
        for has_text, group in groupby(map(str.strip, self.file.lines()), bool):
            block = list(islice(group, _MOST_WORDS))
            if has_text:
                if len(block) == _MOST_WORDS:
                    remedy = "Put an empty line after each."
                    raise self.faults.fatal(number, "a sentence that does not end", remedy)
                note_count = self._note_count(block)
                notes += block[:note_count]
                if note_count < len(block):
                    yield self._sentence(number + note_count, block[note_count:], notes)
                    notes = []
                else:  # Comments that stand apart go with the next sentence.
                    notes.append("")
            number += len(block)

    def _note_count(self, block: list[str]) -> int:
        count = 0
        while count < len(block) and self._is_note(block[count]):
            count += 1
        return count

    def _is_note(self, line: str) -> bool:
        if not _NOTE.match(line):
            return False
        # A sentence may begin with the word #.
        cells = line.split("\t" if self._separator == "\t" else None)
        is_row = cells[0] == "#" and len(cells) == self._width and cells[-1][:1].isupper()
        return not is_row

    def _learn_layout(self, first_sentence: list[str]) -> None:
        self._separator = "\t" if "\t" in first_sentence[0] else " "
        rows = [line.split("\t" if self._separator == "\t" else None) for line in first_sentence]
        self._width = max(2, len(rows[0]))
        first_digit = rows[0][0][0]
        is_numbered = first_digit in "01" and all(_WORD_NUMBER.fullmatch(row[0]) for row in rows)
        if is_numbered and self._width > 2:
            self._first_number = int(first_digit)
        places = range(self._word_column + 1, self._width)
        self._label_columns = [_LabelColumn(place) for place in places]

    def _columns(self, number: int, lines: list[str]) -> list[list[str]]:
        if self._separator == " ":
            lines = [" ".join(line.split()) for line in lines]
        for line_number, line in enumerate(lines, number):
            width = line.count(self._separator) + 1
            if width != self._width:
                remedy = "Give each word a line, with all its labels."
                raise self.faults.fatal(line_number, f"{width} of {self._width} columns", remedy)
        cells = self._separator.join(lines).split(self._separator)
        columns = [cells[place :: self._width] for place in range(self._width)]
        if self._first_number is None:
            return columns
        # CoNLL-U numbers a contraction 3-4 and an empty node 3.1. Neither is a word.
        is_word = list(map(str.isdecimal, columns[0]))
        return [list(compress(column, is_word)) for column in columns]

    def _sentence(self, number: int, lines: list[str], notes: list[str]) -> Segment:
        if not self._width:
            self._learn_layout(lines)
        columns = self._columns(number, lines)
        words = columns[self._word_column]
        if len(" ".join(words).split()) != len(words):  # Some word is empty, or has a space in it.
            words = ["_".join(word.split()) or "_" for word in words]
        spans = []
        for column in self._label_columns:
            column.see(columns[column.place])
            if column.is_by_word:
                self.labels_words = True
            else:
                spans += column.spans(words, columns[column.place])
        labels = ["\n".join(columns[column.place]) for column in self._label_columns]
        layout = _ConllLayout(notes, labels)
        return Segment(number, " ".join(words), labels=tuple(spans), layout=layout)

    def _label_column(self, label: Label) -> _LabelColumn:
        return self._label_columns[label.layer - self._word_column - 1]

    def settled(self, segment: Segment) -> Segment:
        if not self.labels_words:
            return segment
        spans = (label for label in segment.labels if not self._label_column(label).is_by_word)
        return segment._replace(labels=tuple(spans))

    def labelled(self, segment: Segment, translation: Target, places: Sequence[Placement]) -> str:
        layout: _ConllLayout = segment.layout
        text = translation.text
        words = translation.split(text) or ["_"]  # An empty sentence would shift those after it.
        columns = [words]
        if self._first_number is not None:
            numbers = range(self._first_number, self._first_number + len(words))
            columns.insert(0, list(map(str, numbers)))
        for column, source_cells in zip(self._label_columns, layout.columns, strict=True):
            columns.append(self._without_spans(column, source_cells, translation, len(words)))

        for place, label in sorted(zip(places, segment.labels, strict=True)):
            if not place.confidence:
                continue
            cells = columns[label.layer]
            first = len(translation.split(text[: place.start]))
            size = len(translation.split(text[place.start : place.end]))
            follows_its_kind = first > 0 and cells[first - 1][2:] == label.name
            column = self._label_column(label)
            cells[first : first + size] = column.cells(label.name, size, follows_its_kind)

        notes = [f"# text = {text}" if _TEXT_NOTE.match(note) else note for note in layout.notes]
        rows = map(self._separator.join, zip(*columns, strict=True))
        return "\n".join([*notes, *rows, ""])

    def _without_spans(
        self, column: _LabelColumn, source_cells: str, translation: Target, size: int
    ) -> list[str]:
        """A column of the translation. A word takes its partner's label, if labels are by word."""
        if not column.is_by_word:
            return [column.outside] * size
        is_conllu = self._first_number is not None and self._width == _CONLLU_WIDTH
        if not translation.partners or (is_conllu and column.place in _UNPROJECTED):
            return ["_"] * size
        labels = source_cells.split("\n")
        return [labels[partner] if partner >= 0 else "_" for partner in translation.partners]
