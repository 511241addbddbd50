"""Hugging Face's records of `tokens`, with lists such as `ner_tags` that have a label for each."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from smtdb._formats.base import Target
from smtdb._formats.json_spans import NoSpanError
from smtdb._formats.label_columns import LabelColumn
from smtdb._formats.segment import Label, Placement

_NUMBERED_SPANS = ("ner_tags", "chunk_tags")
_IGNORED = -100  # The class that training passes over.


def lists_beside_tokens(record: dict[str, Any]) -> dict[str, list[Any]]:
    tokens = record.get("tokens")
    if not isinstance(tokens, list) or not all(isinstance(token, str) for token in tokens):
        return {}
    return {
        key: value
        for key, value in record.items()
        if key != "tokens" and isinstance(value, list) and len(value) == len(tokens)
        if key.endswith(("tags", "labels", "ner", "pos"))
        if all(isinstance(item, str) for item in value) or all(type(item) is int for item in value)
    }


def words_of(record: dict[str, Any]) -> list[str]:
    return ["_".join(token.split()) or "_" for token in record["tokens"]]


class TaggedTokens:
    """What a file has shown of each of its lists."""

    def __init__(self) -> None:
        self._columns: dict[str, LabelColumn] = {}

    @property
    def labels_words(self) -> bool:
        return any(column.is_by_word for column in self._columns.values())

    def labels(self, record: dict[str, Any]) -> list[Label]:
        """The spans, in the record's words joined by spaces. May raise NoSpanError."""
        labels = []
        for key, values in lists_beside_tokens(record).items():
            column = self._columns.setdefault(key, LabelColumn(len(self._columns)))
            cells = _cells(key, values)
            column.see(cells)
            if not column.is_by_word:
                labels += column.spans(words_of(record), cells)
        return labels

    def moved(
        self,
        record: dict[str, Any],
        labels: Sequence[Label],
        places: Sequence[Placement],
        translation: Target,
    ) -> dict[str, Any]:
        """The translation's tokens, and their lists."""
        words = translation.words()
        fields: dict[str, Any] = {"tokens": words}
        for key, values in lists_beside_tokens(record).items():
            column = self._columns[key]
            are_numbers = any(type(value) is int for value in values)
            if column.is_by_word:
                none = _IGNORED if are_numbers else "_"
                partners = translation.partners or [-1] * len(words)
                fields[key] = [values[partner] if partner >= 0 else none for partner in partners]
                continue
            cells = column.marked(len(words), labels, places, translation)
            fields[key] = list(map(_number_of, cells)) if are_numbers else cells
        return fields


def _cells(key: str, values: list[Any]) -> list[str]:
    """By Hugging Face's custom 0 is O, each odd class begins a span, and the next continues it."""
    if key not in _NUMBERED_SPANS or not any(type(value) is int for value in values):
        return list(map(str, values))
    for before, number in pairwise([0, *values]):
        continues_nothing = number and number % 2 == 0 and before not in (number - 1, number)
        if number < 0 or continues_nothing:
            raise NoSpanError(
                f"the classes of {key!r} are not numbered as O, B-X, I-X, B-Y and so on. "
                "Give their names"
            )
    return [f"{'IB'[number % 2]}-{(number + 1) // 2}" if number else "O" for number in values]


def _number_of(cell: str) -> int:
    if cell == "O":
        return 0
    inner = 2 * int(cell[2:])
    return inner - 1 if cell[0] == "B" else inner
