"""The values that the public API takes and returns."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

Name: TypeAlias = str | os.PathLike[str]
"""Of a file. "-" is stdin or stdout."""

Text: TypeAlias = Name | Iterable[Any]
"""A file's name; or strings, a column or a table. A single string is always a name."""

Files: TypeAlias = Text | Sequence[os.PathLike[str]]
"""What can be loaded: a text, a folder's name, or a list of Path objects."""

_SHOWN_DIGITS = 4


def _shown(value: Any) -> str:
    """Like repr, with numbers rounded."""
    if isinstance(value, float):
        return repr(round(value, _SHOWN_DIGITS))
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_shown(item)}" for key, item in value.items()) + "}"
    return repr(value)


class _Printing:
    """A record prints without the fields that it lacks."""

    def __repr__(self) -> str:
        fields = {name: value for name, value in vars(self).items() if value not in (None, [])}
        shown = ", ".join(f"{name}={_shown(value)}" for name, value in fields.items())
        return f"{type(self).__name__}({shown})"


@dataclass(frozen=True, repr=False)
class Translation(_Printing):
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


@dataclass(frozen=True, repr=False)
class Finding(_Printing):
    """A likely mistake. Its severity is error, warning or note.

    `source` and `target` are ranges of characters, and the words are what those hold. The
    fingerprint stays the same until the source or its translation changes.
    """

    kind: str
    severity: str
    message: str
    source: list[tuple[int, int]]
    target: list[tuple[int, int]]
    source_words: list[str]
    target_words: list[str]
    fingerprint: str


@dataclass(frozen=True, repr=False)
class CheckedPair(_Printing):
    """A translation, where its file has it, and what is wrong with it. Quality is from 0 to 1."""

    file: str
    file_line: int
    id: str
    source: str
    target: str
    quality: float
    findings: list[Finding]


@dataclass(frozen=True, repr=False)
class Translated(_Printing):
    """One text of a document. `match` is exact, near or decoded; or mixed, if its `parts` differ.

    `pair` is its exact or near match, and `similarity` how like this source its own is, up to 1.
    `reasons` say why it is marked for `review`. They include the kinds of its `findings`.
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
    reasons: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    quality: float | None = None  # As `check` gives it, if the database has an aligner.
    file: str = ""

    def __str__(self) -> str:
        return self.target


class SavedTranslation(NamedTuple):
    """A translation that a user has saved. With a plural, the target is the first of its forms."""

    source: str
    target: str
    context: str | None = None
    plural: str | None = None
    forms: list[str] | None = None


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


@dataclass(frozen=True, repr=False)
class Alignment(_Printing):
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


@dataclass(frozen=True, repr=False)
class PairScore(_Printing):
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


@dataclass(frozen=True, repr=False)
class Projection(_Printing):
    """One sentence's translation: as `text` with its labels or tags, and as the plain `target`."""

    line: int
    text: str
    target: str
    spans: list[ProjectedSpan]

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, repr=False)
class SentenceGroup(_Printing):
    """Sentences of two documents that translate each other, or one sentence that has no partner.

    Sentences are numbered from 0 in each file. The confidence is the probability that the group is
    exactly right.
    """

    source_file: str
    target_file: str
    source_sentences: list[int]
    target_sentences: list[int]
    source: str
    target: str
    confidence: float


class Verdict(NamedTuple):
    """Whether to keep one pair. Its quality is higher the better it is, and under 0 if it has any
    reason to go."""

    line: int
    keep: bool
    quality: float
    reasons: tuple[str, ...]
    source: str
    target: str


@dataclass(frozen=True, repr=False)
class Perplexity(_Printing):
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

    def __repr__(self) -> str:
        figures = (
            f"with_unknowns={self.with_unknowns:.2f}, without_unknowns={self.without_unknowns:.2f}"
        )
        return f"Perplexity({figures}, tokens={self.tokens}, unknown={self.unknown})"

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


@dataclass(frozen=True, repr=False)
class AlignmentQuality(_Printing):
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

    def __repr__(self) -> str:
        names = "precision", "recall", "f1", "aer"
        figures = ", ".join(f"{name}={_shown(getattr(self, name))}" for name in names)
        return f"AlignmentQuality({figures})"


@dataclass(frozen=True, repr=False)
class TranslationQuality(_Printing):
    """sacreBLEU's scores, from 0 to 100, with the settings that they were computed under."""

    bleu: float
    chrf: float
    bleu_signature: str
    chrf_signature: str
