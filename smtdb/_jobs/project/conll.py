"""A word on each line, with its labels in columns: CoNLL-2003 and its relatives, and CoNLL-U."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, chain, groupby

from smtdb._corpus.lines import Faults
from smtdb._jobs.project.forms import Form, Place, Sentence, Span

_SPAN_LABEL = re.compile(r"[BIESLUM]-.+|[BIO]|_")
_NOTE = re.compile(r"-DOCSTART-|#(?![ \t]+\S+$|\t)(?=\s|\w+\s*[=:])|#\s*\w+\s*=")
_UNPROJECTED = (2, 6, 8, 9)  # CoNLL-U's lemma, head, graph and spacing belong to the source.
_MOST_LABELS, _MOST_WORDS = 1000, 100_000


def looks_like(head: list[str]) -> bool:
    """Most lines have a label in the same column, and no markup."""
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


class Conll(Form):
    """Every column is read as spans, until a label shows that it has one for each word."""

    whole_words = True

    def __init__(self, faults: Faults) -> None:
        super().__init__(faults)
        self._separator, self._width, self._is_numbered = "", 0, False
        self._first_number = 0
        self._by_word: set[int] = set()
        self._prefixes: dict[int, set[str]] = defaultdict(set)
        self._opens_with_i: set[int] = set()
        self._opens_with_b: set[int] = set()  # Other than just after a span of the same kind.

    def sentences(self, lines: Iterator[str]) -> Iterator[Sentence]:
        number, notes = 1, list[str]()
        for has_text, group in groupby(map(str.strip, lines), bool):
            block = [line for line, _ in zip(group, range(_MOST_WORDS), strict=False)]
            if has_text and len(block) == _MOST_WORDS:
                raise self.faults.fatal(
                    number, "a sentence that does not end", "Put an empty line after each."
                )
            skipped = next(
                (k for k, line in enumerate(block) if not self._is_note(line)), len(block)
            )
            if has_text and skipped < len(block):
                yield self._sentence(number + skipped, block[skipped:], notes + block[:skipped])
                notes = []
            elif has_text:
                notes += [*block, ""]
            number += len(block)

    def _is_note(self, line: str) -> bool:
        """A sentence may begin with the word #."""
        cells = line.split("\t" if "\t" in line else None)
        is_row = cells[:1] == ["#"] and len(cells) == self._width and cells[-1][:1].isupper()
        return bool(_NOTE.match(line)) and not is_row

    def _sentence(self, number: int, block: list[str], notes: list[str]) -> Sentence:
        if not self._width:
            self._separator = "\t" if "\t" in block[0] else " "
        rows = (
            [x.split("\t") for x in block]
            if self._separator == "\t"
            else list(map(str.split, block))
        )
        if not self._width:
            self._width = max(2, len(rows[0]))
            self._is_numbered = (
                self._width > 2
                and all(re.fullmatch(r"\d+([-.]\d+)?", row[0]) for row in rows)
                and rows[0][0][0] in "01"
            )
            self._first_number = int(rows[0][0][0]) if self._is_numbered else 0
        if set(map(len, rows)) != {self._width}:
            k = next(k for k, row in enumerate(rows) if len(row) != self._width)
            problem = f"{len(rows[k])} of {self._width} columns"
            raise self.faults.fatal(
                number + k, problem, "Give each word a line, with all its labels."
            )
        if self._is_numbered:  # Without CoNLL-U's contractions and empty nodes.
            rows = [row for row in rows if row[0].isdecimal()] or rows
        columns, spans = list(zip(*rows, strict=True)), []
        words = columns[self._is_numbered]
        if len((text := " ".join(words)).split()) != len(words):
            text = " ".join(words := tuple("_".join(word.split()) or "_" for word in words))
        for k in range(self._is_numbered + 1, self._width):
            if k not in self._by_word and not all(map(_SPAN_LABEL.fullmatch, set(columns[k]))):
                self._by_word.add(k)
                self.labels_words = True
            if k not in self._by_word:
                spans += self._spans(k, words, columns[k])
        return Sentence(
            number,
            text,
            spans,
            (notes, {k: columns[k] for k in range(self._is_numbered + 1, self._width)}),
        )

    def _spans(self, column: int, words: tuple[str, ...], labels: tuple[str, ...]) -> list[Span]:
        marked = [k for k, label in enumerate(labels) if label not in ("O", "_")]
        spans, before = list[Span](), list(accumulate(map(len, words), initial=0)) if marked else []
        self._prefixes[column] |= {label[0] for label in set(labels)}
        for k in marked:
            prefix, kind, last = labels[k][0], labels[k][1:], labels[k - 1] if k else "O"
            follows = last[1:] == kind and last[0] not in "O_"
            if follows and prefix in "IMEL" and last[0] in "BIM":
                spans[-1] = spans[-1]._replace(end=before[k + 1] + k)
                continue
            spans.append(Span(before[k] + k, before[k + 1] + k, kind[1:], -1, column))
            if prefix == "I":
                self._opens_with_i.add(column)
            elif prefix == "B" and not follows:
                self._opens_with_b.add(column)
        return spans

    def has(self, span: Span) -> bool:
        return span.layer not in self._by_word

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

    def written(
        self, sentence: Sentence, target: str, places: list[Place], partners: list[int]
    ) -> str:
        (notes, labels), words = sentence.rest, self.split(target)
        columns = {
            k: ["_" if self._prefixes[k] - {*"BIESLUM"} == {"_"} else "O"] * len(words)
            for k in labels
        }
        for (start, end, confidence), span in sorted(zip(places, sentence.spans, strict=True)):
            if confidence:
                first, size = len(self.split(target[:start])), len(self.split(target[start:end]))
                own = columns[span.layer]
                follows = first > 0 and own[first - 1][2:] == span.label
                own[first : first + size] = self._labels(span.layer, span.label, size, follows)
        for k in self._by_word:
            is_kept = not (self._is_numbered and self._width == 10 and k in _UNPROJECTED)
            columns[k] = (
                list(map([*labels[k], "_"].__getitem__, partners))
                if is_kept
                else ["_"] * len(words)
            )
        numbers = [list(map(str, range(self._first_number, self._first_number + len(words))))]
        rows = zip(*numbers * self._is_numbered, words, *columns.values(), strict=True)
        notes = [f"# text = {target}" if re.match(r"#\s*text\s*=", x) else x for x in notes]
        lines = list(map(self._separator.join, rows))
        # An empty sentence would vanish, and shift those after it.
        blank = [
            *map(str, [self._first_number] * self._is_numbered),
            "_",
            *("_" if k in self._by_word else "O" for k in labels),
        ]
        return "\n".join(chain(notes, lines or [self._separator.join(blank)], [""]))
