"""A word on each line, with its labels in columns: CoNLL-2003 and its relatives, and CoNLL-U."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, compress, count, groupby, islice, repeat

from smtdb._formats.base import File, Labels, Target
from smtdb._formats.segment import Label, Placement, Segment
from smtdb._formats.wanted import Wanted

_SPAN_LABEL = re.compile(r"[BIESLUM]-.+|[BIO]|_")
_NOTE = re.compile(r"-DOCSTART-|#(?![ \t]+\S+$|\t)(?=\s|\w+\s*[=:])|#\s*\w+\s*=")
_UNPROJECTED = (2, 6, 8, 9)  # CoNLL-U's lemma, head, graph and spacing belong to the source.
_MOST_WORDS = 100_000


def looks_like(start: str) -> bool:
    """Most lines have a label in the same column, and no markup."""
    head = start.splitlines()[:300]
    rows = [
        x.split("\t" if "\t" in x else None)
        for x in map(str.strip, head)
        if x and not _NOTE.match(x)
    ]
    labelled = Counter(
        (len(row), k)
        for row in rows
        for k, cell in enumerate(row[1:12])
        if _SPAN_LABEL.fullmatch(cell) or re.fullmatch(r"[A-Z$]+[A-Z\d_+.$-]*", cell)
    )
    return max(labelled.values(), default=0) > 0.6 * len(rows) and not re.search(
        r"</\w+>|\\v ", "".join(head)
    )


class Conll(Labels):
    """Every column is read as spans, until a label shows that it has one for each word."""

    whole_words = True

    def __init__(self, file: File, wanted: Wanted) -> None:
        super().__init__(file, wanted)
        self._separator, self._width, self._is_numbered = "", 0, False
        self._first_number = 0
        self._by_word: set[int] = set()
        self._prefixes: dict[int, set[str]] = defaultdict(set)
        self._labels = lru_cache(1000)(self._labels)  # type: ignore[method-assign]
        self._seen: dict[int, set[str]] = defaultdict(set)
        self._opens_with_i: set[int] = set()
        self._opens_with_b: set[int] = set()  # Other than just after a span of the same kind.

    def segments(self) -> Iterator[Segment]:
        number, notes = 1, list[str]()
        for has_text, group in groupby(map(str.strip, self.file.lines()), bool):
            block, skipped = list(islice(group, _MOST_WORDS)), 0
            if has_text and len(block) == _MOST_WORDS:
                remedy = "Put an empty line after each."
                raise self.faults.fatal(number, "a sentence that does not end", remedy)
            while has_text and skipped < len(block) and self._is_note(block[skipped]):
                skipped += 1
            if has_text and skipped < len(block):
                yield self._sentence(number + skipped, block[skipped:], notes + block[:skipped])
                notes = []
            elif has_text:
                notes += [*block, ""]
            number += len(block)

    def _is_note(self, line: str) -> bool:
        """A sentence may begin with the word #."""
        if line[0] not in "#-":
            return False
        cells = line.split("\t" if self._separator == "\t" else None)
        is_row = cells[0] == "#" and len(cells) == self._width and cells[-1][:1].isupper()
        return bool(_NOTE.match(line)) and not is_row

    def _columns(self, number: int, block: list[str]) -> list[list[str]]:
        if not self._width:
            self._separator = "\t" if "\t" in block[0] else " "
        if self._separator == " ":
            block = list(map(" ".join, map(str.split, block)))
        separator, is_first = self._separator, not self._width
        width = self._width = self._width or max(2, block[0].count(separator) + 1)
        if set(counts := list(map(str.count, block, repeat(separator)))) != {width - 1}:
            k = next(k for k, count in enumerate(counts) if count != width - 1)
            problem, remedy = (
                f"{counts[k] + 1} of {width} columns",
                "Give each word a line, with all its labels.",
            )
            raise self.faults.fatal(number + k, problem, remedy)
        cells = separator.join(block).split(separator)
        if is_first and width > 2 and cells[0][0] in "01":
            self._is_numbered = all(re.fullmatch(r"\d+([-.]\d+)?", x) for x in cells[::width])
            self._first_number = int(cells[0][0])
        if self._is_numbered:  # Without CoNLL-U's contractions and empty nodes.
            are_words = list(map(str.isdecimal, cells[::width]))
            return [list(compress(cells[k::width], are_words)) for k in range(width)]
        return [cells[k::width] for k in range(width)]

    def _sentence(self, number: int, block: list[str], notes: list[str]) -> Segment:
        columns, spans = self._columns(number, block), []
        words = columns[self._is_numbered]
        if len((text := " ".join(words)).split()) != len(words):
            text = " ".join(words := ["_".join(word.split()) or "_" for word in words])
        for k in range(self._is_numbered + 1, self._width):
            if k not in self._by_word and not self._seen[k].issuperset(columns[k]):
                self._seen[k].update(columns[k])
                self._prefixes[k].update(label[:1] for label in columns[k])
                if not all(map(_SPAN_LABEL.fullmatch, columns[k])):
                    self._by_word.add(k)
                    self.labels_words = True
            if k not in self._by_word:
                spans += self._spans(k, words, columns[k])
        labels = list(map("\n".join, columns[self._is_numbered + 1 :]))
        return Segment(number, text, labels=tuple(spans), layout=(notes, labels))

    def _spans(self, column: int, words: list[str], labels: list[str]) -> list[Label]:
        spans, before = list[Label](), list(accumulate(map(len, words), initial=0))
        for k in compress(count(), map("O".__ne__, labels)):
            prefix, kind, last = labels[k][0], labels[k][1:], labels[k - 1] if k else "O"
            follows = last[1:] == kind and last[0] not in "O_"
            if follows and prefix in "IMEL" and last[0] in "BIM":
                spans[-1] = spans[-1]._replace(end=before[k + 1] + k)
            elif prefix != "_":
                spans.append(Label(before[k] + k, before[k + 1] + k, kind[1:], -1, column))
                if prefix == "I":
                    self._opens_with_i.add(column)
                elif prefix == "B" and not follows:
                    self._opens_with_b.add(column)
        return spans

    def settled(self, segment: Segment) -> Segment:
        if not self._by_word:
            return segment
        spans = (label for label in segment.labels if label.layer not in self._by_word)
        return segment._replace(labels=tuple(spans))

    def _labels(self, column: int, kind: str, size: int, follows: bool) -> list[str]:
        """In the column's own scheme."""
        seen, kind = self._prefixes[column], f"-{kind}" * bool(kind)
        inner = "M" if "M" in seen else "I"
        last, only = (
            ("L", "U") if seen & {*"LU"} else ("E", "S") if seen & {*"ES"} else (inner, "B")
        )
        first = "B"
        if column in self._opens_with_i - self._opens_with_b:  # IOB1, IO and IOE.
            first = "B" if follows and "B" in seen else "I"
            only = "E" if "E" in seen else first
        return [
            prefix + kind
            for prefix in ([only] if size == 1 else [first, *inner * (size - 2), last])
        ]

    def labelled(self, segment: Segment, translation: Target, places: Sequence[Placement]) -> str:
        target, split, partners = translation
        spans = segment.labels
        notes, labels = segment.layout
        # An empty sentence would vanish, and shift those after it.
        words, first_label = split(target) or ["_"], self._is_numbered + 1
        columns = [words] * first_label
        for k, own in enumerate(labels, first_label):
            if k not in self._by_word:
                columns.append(
                    ["O" if "O" in self._seen[k] or "_" not in self._seen[k] else "_"] * len(words)
                )
            elif self._is_numbered and self._width == 10 and k in _UNPROJECTED:
                columns.append(["_"] * len(words))
            else:
                columns.append(list(map([*own.split("\n"), "_"].__getitem__, partners or [-1])))
        for (start, end, confidence), (_, _, label, _, k) in sorted(
            zip(places, spans, strict=True)
        ):
            if confidence:
                first, size = len(split(target[:start])), len(split(target[start:end]))
                follows = first > 0 and columns[k][first - 1][2:] == label
                columns[k][first : first + size] = self._labels(k, label, size, follows)
        if self._is_numbered:
            columns[0] = list(map(str, range(self._first_number, self._first_number + len(words))))
        notes = [f"# text = {target}" if re.match(r"#\s*text\s*=", x) else x for x in notes]
        return "\n".join([*notes, *map(self._separator.join, zip(*columns, strict=True)), ""])
