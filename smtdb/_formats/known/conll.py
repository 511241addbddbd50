"""A word on each line, with its labels in columns: CoNLL-2003 and its relatives, and CoNLL-U."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress, groupby, islice
from typing import NamedTuple

from smtdb._formats.base import File, Labels, Target
from smtdb._formats.known import trees
from smtdb._formats.label_columns import SPAN_LABEL, LabelColumn
from smtdb._formats.segment import Label, Placement, Segment
from smtdb._formats.wanted import Wanted

_WORD_LABEL = re.compile(r"[A-Z$]+[A-Z\d_+.$-]*")  # Such as a part of speech.
_NOTE = re.compile(r"-DOCSTART-|#(?![ \t]+\S+$|\t)(?=\s|\w+\s*[=:])|#\s*\w+\s*=")
_TEXT_NOTE = re.compile(r"#\s*text\s*=")
_OF_THE_SOURCE_S_TEXT = re.compile(r"#\s*(?:translit|text[_\[]\S*)\s*=")
_COLUMN_NAMES = re.compile(r"#\s*global\.columns\s*=(.*)")
_NUMBERED_ROW = re.compile(r"[01](?:-\d+)?\t")
_WORD_NUMBER = re.compile(r"\d+([-.]\d+)?")
_MARKUP = re.compile(r"</\w+>|\\v ")
_MOST_WORDS = 100_000
_MOST_LINES = 0.6  # The share of a file's first lines that must have a label in one column.


def looks_like(start: str) -> bool:
    """Whether most lines have a label in the same column, and none has markup."""
    head = start.splitlines()[:300]
    lines = [line for line in map(str.strip, head) if line and not line.startswith(("#", "-DOC"))]
    labelled = Counter[tuple[int, int]]()
    for line in lines:
        cells = line.split("\t" if "\t" in line else None)
        for column, cell in enumerate(cells[1:12]):
            if SPAN_LABEL.fullmatch(cell) or _WORD_LABEL.fullmatch(cell):
                labelled[len(cells), column] += 1
    has_label_column = max(labelled.values(), default=0) > _MOST_LINES * len(lines)
    return has_label_column and not _MARKUP.search("".join(head))


class _ConllLayout(NamedTuple):
    notes: list[str]  # The comments before the sentence.
    columns: list[str]  # The cells of each column of labels, with line feeds between them.


class Conll(Labels):
    whole_words = True

    def __init__(self, file: File, wanted: Wanted) -> None:
        super().__init__(file, wanted)
        # The first sentence decides all of these.
        self._separator = ""
        self._width = 0
        self._first_number: int | None = None  # If the first column numbers the words.
        self._label_columns: list[LabelColumn] = []
        self._names: dict[int, str] = {}  # Of the columns, if they are Universal Dependencies'.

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
        """Where words are numbered, no line of one begins with #."""
        first_row = next((line for line in block if not line.startswith("#")), "")
        if self._first_number is not None or _NUMBERED_ROW.match(first_row):
            return block.index(first_row) if first_row else len(block)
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

    def _learn_layout(self, first_sentence: list[str], notes: list[str]) -> None:
        self._separator = "\t" if "\t" in first_sentence[0] else " "
        rows = [line.split("\t" if self._separator == "\t" else None) for line in first_sentence]
        self._width = max(2, len(rows[0]))
        first_digit = rows[0][0][0]
        is_numbered = first_digit in "01" and all(_WORD_NUMBER.fullmatch(row[0]) for row in rows)
        if is_numbered and self._width > 2:
            self._first_number = int(first_digit)
        places = range(self._word_column + 1, self._width)
        is_conllu = is_numbered and self._width == len(trees.COLUMNS)
        names = list(trees.COLUMNS) if is_conllu else []
        for declared in filter(None, map(_COLUMN_NAMES.match, notes)):
            names = declared[1].split()
        self._names = {k: name for k, name in enumerate(names) if name in trees.COLUMNS}
        self._label_columns = [LabelColumn(place, place in self._names) for place in places]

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
            self._learn_layout(lines, notes)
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

    def _label_column(self, label: Label) -> LabelColumn:
        return self._label_columns[label.layer - self._word_column - 1]

    def settled(self, segment: Segment) -> Segment:
        if not self.labels_words:
            return segment
        spans = (label for label in segment.labels if not self._label_column(label).is_by_word)
        return segment._replace(labels=tuple(spans))

    def labelled(self, segment: Segment, translation: Target, places: Sequence[Placement]) -> str:
        layout: _ConllLayout = segment.layout
        words = translation.words() or ["_"]  # An empty sentence would shift those after it.
        columns = [words]
        if self._first_number is not None:
            numbers = range(self._first_number, self._first_number + len(words))
            columns.insert(0, list(map(str, numbers)))
        source = list(zip(self._label_columns, layout.columns, strict=True))
        named = {
            self._names[column.place]: cells.split("\n")
            for column, cells in source
            if column.place in self._names
        }
        carried = trees.projected(named, words, translation.partners)
        for column, source_cells in source:
            if column.place in self._names:
                cells = carried.get(self._names[column.place], ["_"] * len(words))
            elif column.is_by_word:
                cells = _partners_labels(source_cells, translation, len(words))
            else:
                cells = column.marked(len(words), segment.labels, places, translation)
            columns.append(cells)

        notes = [note for note in layout.notes if not _OF_THE_SOURCE_S_TEXT.match(note)]
        notes = [f"# text = {' '.join(words)}" if _TEXT_NOTE.match(x) else x for x in notes]
        rows = map(self._separator.join, zip(*columns, strict=True))
        return "\n".join([*notes, *rows, ""])


def _partners_labels(source_cells: str, translation: Target, size: int) -> list[str]:
    if not translation.partners:
        return ["_"] * size
    labels = source_cells.split("\n")
    return [labels[partner] if partner >= 0 else "_" for partner in translation.partners]
