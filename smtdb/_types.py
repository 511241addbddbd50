"""The values that the public API takes and returns."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, TypedDict

Text: TypeAlias = str | os.PathLike[str] | Iterable[str]
"""A file's path ("-" for stdin), or the lines themselves. A single string is always a path."""

Files: TypeAlias = Text | Sequence[os.PathLike[str]]
"""What can be loaded: a text, a folder's path, or a list of Path objects."""


class Reading(TypedDict, total=False):
    """How to read a corpus. Columns are given by name, by language, or by number from "1"."""

    encoding: str | None
    format: str | None
    source_column: str | None
    target_column: str | None
    on_error: str | None
    header: bool | None
    sheet: str | None


class Exporting(TypedDict, total=False):
    """What to export. None leaves the default."""

    format: str | None
    model: str | None
    direction: str | None
    top: int | None
    min_probability: float | None
    min_count: int | None
    examples: int | None


class TextOptions(TypedDict, total=False):
    """How to cut text into tokens. The first load fixes these for the database."""

    tokenized: bool
    keep_case: bool
    strip_punctuation: bool
    word_characters: str
    protect: Sequence[str] | None


class Loading(Reading, TextOptions, total=False):
    """How to read a corpus and cut it into tokens, and what becomes of an earlier load of it."""

    replace: bool
    append: bool
    languages: str | Sequence[str] | None


class Decoding(TypedDict, total=False):
    """How to translate. None leaves the default."""

    model: str | None
    beam: int | None
    length_margin: int | None
    distortion_limit: int | None
    weights: Mapping[str, float] | None
    glossary: Text | None
    protect: Sequence[str] | None
    encoding: str | None
    format: str | None


@dataclass(frozen=True)
class Translation:
    """`score` is the weighted sum of `features`. `segments` pairs source and target words."""

    text: str
    score: float
    features: dict[str, float]
    segments: list[tuple[str, str]] = field(default_factory=list)


class StoredPair(NamedTuple):
    """A pair of the memory. Its line is as in the view `sentences`."""

    line: int
    corpus: str
    file_line: int
    source: str
    target: str


@dataclass(frozen=True)
class Translated:
    """One text of a document. `match` is exact, near or decoded; or mixed, if its `parts` differ.

    `pair` is the one that was used, and `similarity` how like this source its own is, up to 1.
    """

    line: int
    id: str
    source: str
    target: str
    match: str
    review: bool
    similarity: float | None = None
    pair: StoredPair | None = None
    parts: list["Translated"] = field(default_factory=list)

    def __str__(self) -> str:
        return self.target


class GoldPair(NamedTuple):
    """Corrected links, as in "0-0 1?2", between the words that spaces part."""

    source: str
    target: str
    links: str

    def __str__(self) -> str:
        return "\t".join(self)


class Word(NamedTuple):
    """A word as written: line[start:end]."""

    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Alignment:
    """The links of one pair, as 0-based (source, target) positions, and their probabilities.

    `source` and `target` hold the words that the positions count, if they were asked for.
    """

    line: int
    links: list[tuple[int, int]]
    confidences: list[float]
    source: list[Word] | None = None
    target: list[Word] | None = None

    def __str__(self) -> str:
        return " ".join(map("%d-%d".__mod__, self.links))


@dataclass(frozen=True)
class PairScore:
    """Natural-log probabilities of one pair. None where there is no model or no usable pair."""

    line: int
    source_length: int
    target_length: int
    forward: float | None
    reverse: float | None
    forward_per_word: float | None
    reverse_per_word: float | None
    status: str


class ProjectedSpan(NamedTuple):
    """A label or a tag, the source text that had it, and its place: target[start:end].

    A confidence of 0 means that no place was found.
    """

    label: str
    source: str
    start: int
    end: int
    confidence: float


@dataclass(frozen=True)
class Projection:
    """One sentence's translation: as `text` with its labels or tags, and as the plain `target`."""

    line: int
    text: str
    target: str
    spans: list[ProjectedSpan]

    def __str__(self) -> str:
        return self.text


class Verdict(NamedTuple):
    """Whether to keep one pair. Its quality is higher the better it is, and under 0 if it has any
    reason to go."""

    line: int
    keep: bool
    quality: float
    reasons: tuple[str, ...]
    source: str
    target: str


@dataclass(frozen=True)
class Perplexity:
    """How well the language model predicts some text. Each end of sentence is a token."""

    sentences: int
    tokens: int
    unknown: int
    log_probability: float
    known_log_probability: float

    @property
    def with_unknowns(self) -> float:
        return _perplexity(self.log_probability, self.tokens)

    @property
    def without_unknowns(self) -> float:
        return _perplexity(self.known_log_probability, self.tokens - self.unknown)

    def __add__(self, other: "Perplexity") -> "Perplexity":
        return Perplexity(
            self.sentences + other.sentences,
            self.tokens + other.tokens,
            self.unknown + other.unknown,
            self.log_probability + other.log_probability,
            self.known_log_probability + other.known_log_probability,
        )


def _perplexity(log_probability: float, tokens: int) -> float:
    return math.exp(-log_probability / tokens) if tokens else 1.0


@dataclass(frozen=True)
class AlignmentQuality:
    """Counts of links, and Och and Ney's measures of them, as fractions."""

    predicted: int
    sure: int
    sure_found: int
    possible_found: int

    @property
    def precision(self) -> float:
        return self.possible_found / self.predicted if self.predicted else 0.0

    @property
    def recall(self) -> float:
        return self.sure_found / self.sure if self.sure else 0.0

    @property
    def f1(self) -> float:
        both = self.precision + self.recall
        return 2 * self.precision * self.recall / both if both else 0.0

    @property
    def aer(self) -> float:
        return 1 - (self.sure_found + self.possible_found) / max(1, self.predicted + self.sure)


@dataclass(frozen=True)
class TranslationQuality:
    """sacreBLEU's scores, from 0 to 100, with the settings that they were computed under."""

    bleu: float
    chrf: float
    bleu_signature: str
    chrf_signature: str


@dataclass(frozen=True)
class Table:
    """A query's result. Its rows are fetched as you iterate, and can be read once."""

    columns: list[str]
    rows: Iterator[tuple[Any, ...]]

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return self.rows
