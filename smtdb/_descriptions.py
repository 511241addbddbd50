"""What `info`, `lookup` and `explain` return.

These are typed dictionaries, and so are exactly what the commands print with `--format json`.
"""

from typing import Any, Literal, TypedDict


class CorpusInfo(TypedDict):
    name: str
    parallel: bool
    lines: int


class SideInfo(TypedDict):
    tokens: int
    words: int  # Different ones.
    lengths: dict[int, int]  # How many sentences have each length.
    frequent: dict[str, int]  # The commonest words, with their counts.


class ModelInfo(TypedDict):
    model: str
    direction: str | None
    up_to_date: bool
    older_than: str | None  # What has changed since it was trained.
    settings: dict[str, Any]
    facts: dict[str, Any]
    log_likelihoods: list[float]


class Info(TypedDict):
    """A database's corpus, settings and models."""

    file: str
    bytes: int
    format: int
    text: dict[str, Any]  # How text is cut into tokens.
    languages: list[str | None]
    pairs: int
    monolingual_lines: int
    corpora: list[CorpusInfo]
    source: SideInfo
    target: SideInfo
    models: list[ModelInfo]
    waiting_corrections: int


class WordTranslation(TypedDict):
    word: str
    p: float  # Of this translation, given the word that was looked up.
    p_back: float | None  # Of that word, given this translation. A phrase has none.
    count: int


class PhrasePair(TypedDict):
    source: str
    target: str
    count: int
    p_target: float
    p_source: float


class ExamplePair(TypedDict):
    """The marks are the [start, end] of the word, and of the words that are linked to it."""

    line: int
    id: str | None
    source: str
    target: str
    source_marks: list[list[int]]
    target_marks: list[list[int]]


class WordEntry(TypedDict):
    """What is known of a word or a phrase of one side."""

    side: str
    word: str
    count: int | None  # A phrase has none.
    translations: list[WordTranslation]
    phrases: list[PhrasePair]
    examples: list[ExamplePair]
    pairs: int  # How many have it.


class TermRendering(TypedDict):
    text: str
    pairs: int


class KeyTerm(TypedDict):
    """How a term is rendered. `lacking` has the pairs that have none of its renderings."""

    side: str
    term: str
    pairs: int
    renderings: list[TermRendering]
    lacking: list[ExamplePair]


class ScoredText(TypedDict):
    """The fields of a `Translation`."""

    text: str
    score: float
    features: dict[str, float]
    segments: list[tuple[str, str]]


class RivalChoice(TypedDict):
    target: str
    probabilities: dict[str, float]


class ExplainedSegment(TypedDict):
    source: str
    target: str
    probabilities: dict[str, float]
    rivals: list[RivalChoice]


Blame = Literal["search", "model", "same", "unreachable"]


class ReferenceVerdict(TypedDict):
    """Why the decoder did not give the translation that the user wanted."""

    verdict: Blame
    reason: str
    translation: ScoredText | None


class Explanation(TypedDict):
    """A sentence's best translation, with its parts, scores and rivals."""

    model: str
    sentence: str
    weights: dict[str, float]
    meanings: dict[str, str]  # Of each feature.
    best: ScoredText
    segments: list[ExplainedSegment]
    runners_up: list[ScoredText]
    reference: ReferenceVerdict | None
