"""What every form of labelling has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from smtdb._corpus.lines import Faults


class Span(NamedTuple):
    """Characters of a source sentence. Spans of one layer with the same parent do not overlap."""

    start: int
    end: int
    label: str
    parent: int = -1  # Its index in the sentence's list.
    layer: int = 0


class Sentence(NamedTuple):
    file_line: int
    text: str
    spans: list[Span]
    rest: Any  # Whatever else its form needs to write it.


Place = tuple[int, int, float]  # In the target, with a confidence of 0 if it could not be placed.


class Form(ABC):
    whole_words = False  # Whether spans must end at spaces.
    is_markup = False  # If so, a span without a place is still written.
    labels_words = False  # Whether `written` needs each target word's partner.

    def __init__(self, faults: Faults) -> None:
        self.faults = faults
        self.split: Callable[[str], list[str]] = str.split  # Into words, as the database does.

    def has(self, span: Span) -> bool:
        """False if the rest of the file has shown that it was no span after all."""
        return True

    @abstractmethod
    def sentences(self, lines: Iterator[str]) -> Iterator[Sentence]:
        """They are all read before any is written."""

    @abstractmethod
    def written(
        self, sentence: Sentence, target: str, places: list[Place], partners: list[int]
    ) -> str:
        """`partners` has the source word for each target word, or -1."""
