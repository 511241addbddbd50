"""Text that a program holds: a list of strings, a column, a DataFrame, an Arrow table, or rows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, tee, zip_longest
from numbers import Number
from typing import Any, NamedTuple

from smtdb._errors import SmtError
from smtdb._results import Results

_MISSING_TYPES = ("NAType", "NaTType")  # Those of pandas.
_NOTHING = object()


class Frame(NamedTuple):
    names: list[str] | None  # Of the columns.
    width: int
    rows: Iterator[Sequence[Any]]


def read(given: Any) -> Frame | Iterator[Any]:
    """A table, or else the values of a single column."""
    if hasattr(given, "itertuples"):  # pandas would need pyarrow, and would add its index.
        names = [str(name) for name in given.columns]
        return Frame(names, len(names), given.itertuples(index=False, name=None))
    if isinstance(given, Mapping):
        return _of_mapping(given)
    values = _values(given)
    first = next(values, _NOTHING)
    if first is _NOTHING:
        return values
    values = chain([first], values)
    if isinstance(first, Mapping):
        return _of_records(list(_flat(first)), values)
    if isinstance(first, Iterable) and not isinstance(first, str | bytes):
        fields = getattr(first, "_fields", None)
        return Frame(list(fields) if fields else None, len(list(first)), values)
    return values


def _values(given: Any) -> Iterator[Any]:
    is_arrow = hasattr(given, "__arrow_c_stream__") or hasattr(given, "__arrow_c_array__")
    is_pandas = hasattr(given, "iloc")
    if is_arrow and not is_pandas and not isinstance(given, Results):
        import nanoarrow

        values: Iterator[Any] = nanoarrow.ArrayStream(given).iter_py()
        return values
    if isinstance(given, bytes) or not isinstance(given, Iterable):
        raise TypeError(f"text must be a path, lines or a table, not {type(given).__name__}")
    return iter(given)


def _of_mapping(given: Mapping[Any, Any]) -> Frame:
    """Terms and their translations, or else columns by their names."""
    if all(isinstance(value, str) for value in given.values()):
        return Frame(None, 2, iter(given.items()))
    rows = zip_longest(*map(_values, given.values()), fillvalue=_NOTHING)
    return Frame(list(map(str, given)), len(given), rows)


def _flat(record: Mapping[str, Any]) -> Mapping[str, Any]:
    """A Hugging Face dataset has its languages within the field `translation`."""
    inner = record.get("translation")
    return inner if isinstance(inner, Mapping) else record


def _of_records(names: list[str], records: Iterator[Mapping[str, Any]]) -> Frame:
    rows = ([_flat(record).get(name) for name in names] for record in records)
    return Frame(list(map(str, names)), len(names), rows)


def text_of(value: Any) -> str:
    """A missing value is an empty text."""
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in _MISSING_TYPES:
        return ""
    if isinstance(value, Number):
        return "" if value != value else str(value)  # Only NaN differs from itself.
    if value is _NOTHING:
        raise SmtError("the given columns differ in length. Give each a value for every row.")
    raise SmtError(
        f"the given text has a {type(value).__name__} in place of a string: {value!r:.60}"
    )


def cells(frame: Frame) -> Iterator[Sequence[Any]]:
    """The frame's rows, each of which must be as wide as the first."""
    for number, row in enumerate(frame.rows, 1):
        if isinstance(row, str) or not isinstance(row, Iterable) or len(row) != frame.width:
            raise SmtError(
                f"the given text, row {number}: it does not have {frame.width} cells, as the first "
                "has.\nGive None for a missing value."
            )
        yield row


def strings(given: Any) -> Iterator[str]:
    """The strings of one side, from a single column or from a table that has only one."""
    found = read(given)
    if not isinstance(found, Frame):
        return map(text_of, found)
    if found.width != 1:
        names = f": {', '.join(found.names)}" if found.names else ""
        raise SmtError(
            f"the given text has {found.width} columns{names}.\nGive one column for one language."
        )
    return (text_of(value) for (value,) in cells(found))


def two_sides(given: Any) -> tuple[Iterator[str], Iterator[str]]:
    """The two columns of a table, in their order."""
    found = None if isinstance(given, str) or hasattr(given, "__fspath__") else read(given)
    if not isinstance(found, Frame) or found.width != 2:
        raise SmtError("the translation is missing. Give it too, or give one table of two columns.")
    for_source, for_target = tee(cells(found))
    return (text_of(row[0]) for row in for_source), (text_of(row[1]) for row in for_target)
