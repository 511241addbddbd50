"""What every form of labelling has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

from smtdb._corpus.lines import Faults

# These are plain tuples, which are several times as quick to make and to spool.
# A span's start and end in the source's characters, label, parent's index or -1, and layer. Spans
# of one layer with the same parent do not overlap.
Span = tuple[int, int, str, int, int]
# A sentence's line in its file, plain text, spans, and whatever else its form needs to write it.
Sentence = tuple[int, str, list[Span], Any]
Batch = list[tuple[Sentence, str]]  # With their translations.
Place = tuple[int, int, float]  # In the target, with a confidence of 0 if it could not be placed.


class Form(ABC):
    whole_words = False  # Whether spans must end at spaces.
    is_markup = False  # If so, a span without a place is still written.
    labels_words = False  # Whether `written` needs each target word's partner.

    def __init__(self, faults: Faults) -> None:
        self.faults = faults
        self.split: Callable[[str], list[str]] = str.split  # Into words, as the database does.

    def settled(self, sentence: Sentence) -> Sentence:
        """Without what the rest of the file has shown to be no spans after all."""
        return sentence

    @abstractmethod
    def sentences(self, lines: Iterator[str]) -> Iterator[Sentence]:
        """They are all read before any is written."""

    @abstractmethod
    def written(
        self, sentence: Sentence, target: str, places: list[Place], partners: list[int]
    ) -> str:
        """`partners` has the source word for each target word, or -1."""
