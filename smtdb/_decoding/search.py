"""What the word decoder and the phrase decoder have in common."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from smtdb._arrays import UNKNOWN, Array, Ragged
from smtdb._decoding.lm_slice import LanguageModel, LmSlice


@dataclass(frozen=True)
class SearchOptions:
    nbest: int = 1
    beam: int | None = None
    length_margin: int | None = None
    distortion_limit: int | None = None


Zone = tuple[int, ...]  # A region of the line, then the tags that are open, outermost first.


class SpacedPiece(NamedTuple):
    """A token with its spacing. Each `clings` is the share of its uses that had no space there."""

    word: str
    spelling: str
    clings_left: float
    clings_right: float
    # The rest is for source tokens.
    written: str = ""
    start: int = 0
    end: int = 0
    kind: int = 0  # Of protected span.
    zone: Zone = ()
    translation: str = ""  # A glossary's.
    target_ids: tuple[int, ...] = ()  # What the language model sees of a copy.

    @property
    def region(self) -> int:
        return self.zone[0]

    @property
    def id_as_copy(self) -> int:
        """A model that knows spans by their kind sees that. Any other copy is an unknown word."""
        return self.target_ids[0] if self.kind and self.target_ids else UNKNOWN

    @property
    def output(self) -> str:
        is_marked = "&" in self.written or "_" in self.written
        return self.translation or (self.written if is_marked else self.spelling)

    @property
    def has_letters(self) -> bool:
        return any(map(str.isalnum, self.word))

    @property
    def is_quote(self) -> bool:
        """Whether it is a quotation mark that opens and closes with the same character."""
        return self.word in ('"', "'")

    @property
    def shortcut(self) -> str:
        """A mark that the tokeniser took out, and the letter after it."""
        marks = [k for k, c in enumerate(self.written) if c in "_&" and c not in self.spelling]
        return self.written[marks[0] : marks[0] + 2] if marks and ";" not in self.written else ""


class Line(NamedTuple):
    """Source tokens. One that must be copied has the unknown word's id."""

    ids: Array
    pieces: list[SpacedPiece]

    def part(self, first: int, end: int) -> "Line":
        return Line(self.ids[first:end], self.pieces[first:end])


class Production(NamedTuple):
    """Some source words, and how many target words they gave."""

    positions: list[int]
    size: int


class SegmentSize(NamedTuple):
    """A segment of a line that was split, and how many target words it gave."""

    first: int
    end: int
    size: int


class Found(NamedTuple):
    """The translations of a line, best first."""

    words: Ragged  # Target word ids; ~i stands for source token i, copied.
    features: Array
    # These take a translation's rank, and answer in the target's order.
    steps: Callable[[int], list[Production]]
    segments: Callable[[int], list[SegmentSize]] | None = None


class Reference(NamedTuple):
    """A translation to reach."""

    ids: Array
    matches: Array  # matches[k, i]: copying source token i gives word k.


class Choice(NamedTuple):
    """One way to translate some source words, and what the model knows of it."""

    words: list[int]
    probabilities: dict[str, float]


class Problem(Protocol):
    """One segment, with the slices of the translation model that it needs."""

    @property
    def vocabulary(self) -> Array: ...


class Search(Protocol):
    features: tuple[str, ...]
    default_weights: tuple[float, ...]
    meanings: Mapping[str, str]  # Of the features, and of the choices' probabilities, in words.
    own_option: str  # The search option that only this decoder has.
    longest: int  # Longer lines are split.

    def prepare(self, segments: Sequence[Line], options: SearchOptions) -> Iterator[Problem]:
        """Fetch what these segments need from the database, then set them out one by one."""
        ...

    def solve(self, problem: Any, lm: LmSlice, weights: Array, options: SearchOptions) -> Found:
        """This runs on any thread, so it uses no database."""
        ...

    def force(
        self, line: Line, wanted: Reference, lm: LanguageModel, weights: Array
    ) -> Found | None:
        """The best way to that translation, if the model has one."""
        ...

    def choices(self, line: Line, positions: list[int], output: Array, span: slice) -> list[Choice]:
        """What these source words could give, likeliest first. They gave output[span]."""
        ...

    def work_space(self, length: int, options: SearchOptions) -> int:
        """The most bytes that solving a segment of this length takes, its result included."""
        ...
