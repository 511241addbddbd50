"""What all kinds of document have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from smtdb._corpus.languages import NONE, Pair
from smtdb._corpus.lines import Faults
from smtdb._jobs.translate.units import Unit
from smtdb._types import Translated

Change = tuple[int, int, str]  # This text takes the place of text[start:end].


class Document(ABC):
    """Its text has line feeds alone. `languages` and `rule` are the database's."""

    def __init__(
        self, text: str, faults: Faults, languages: Pair, rule: tuple[str, int] | None
    ) -> None:
        self.text, self.faults, self.languages, self.rule = text, faults, languages, rule
        self.declared: Pair = NONE
        self.kept = 0  # Translations that it has already.
        self.units: list[Unit] = []
        self.read()

    @abstractmethod
    def read(self) -> None:
        """Find the units."""

    @abstractmethod
    def written(self, results: list[Translated]) -> str:
        """It declares UTF-8, if anything."""

    def changed(self, changes: Iterable[Change]) -> str:
        parts, done = list[str](), 0
        for start, end, new in sorted(changes, key=lambda change: change[:2]):
            assert start >= done, "changes never overlap"
            parts += self.text[done:start], new
            done = end
        return "".join(parts) + self.text[done:]


def has_words(text: str) -> bool:
    return any(map(str.isalpha, text))
