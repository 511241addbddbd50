"""Results that come row by row, and that pandas, Polars and Arrow take by column."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice
from typing import Any, Generic, TypeVar, get_args, get_origin, get_type_hints

from smtdb._text_table import as_lines

Item = TypeVar("Item")
Row = tuple[Any, ...]

_SHOWN_ROWS = 10
_ROWS_AT_ONCE = 10_000


class Results(Generic[Item]):
    """An iterator, which can be read once. Its first item is computed at once, so that a mistake
    is reported by the call that made it."""

    def __init__(self, kind: Any, items: Iterable[Item], column: str | None = None) -> None:
        """`kind` is the items' type. Items that are not records need a name for their column."""
        remaining = iter(items)
        self._kind = kind
        self._column = column
        self._first = list(islice(remaining, 1))
        self._items = chain(self._first, remaining)

    def __iter__(self) -> "Results[Item]":
        return self

    def __next__(self) -> Item:
        return next(self._items)

    def __repr__(self) -> str:
        if not self._first:
            return "<no results>"
        return (
            f"<results to read once, as by list() or a DataFrame. The first is {self._first[0]!r}>"
        )

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        from nanoarrow.c_array_stream import CArrayStream

        batches = [self._batch(list(islice(self, _ROWS_AT_ONCE)))]  # Even if it is empty.
        while items := list(islice(self, _ROWS_AT_ONCE)):
            batches.append(self._batch(items))
        stream = CArrayStream.from_c_arrays(batches, batches[0].schema)
        return stream.__arrow_c_stream__(requested_schema)

    def _batch(self, items: list[Item]) -> Any:
        if self._column is None:
            return _array(self._kind, items)
        return _struct({self._column: _array(self._kind, items)}, len(items))


def _array(kind: Any, values: Sequence[Any]) -> Any:
    """An Arrow array of numbers, text, lists or records. Lists and numbers may be None."""
    import nanoarrow as arrow

    if type(None) in get_args(kind):
        kind, _ = get_args(kind)
    simple = {bool: arrow.bool_(), int: arrow.int64(), float: arrow.float64(), str: arrow.string()}
    if kind in simple:
        return arrow.c_array(iter(values), simple[kind])
    if get_origin(kind) is dict:  # Of numbers, with the same keys in each.
        keys = values[0] if values else ()
        return _struct(
            {key: _array(float, [row[key] for row in values]) for key in keys}, len(values)
        )
    if get_origin(kind) in (list, tuple):
        items = _array(get_args(kind)[0], [item for value in values for item in value or ()])
        offsets = accumulate((len(value or ()) for value in values), initial=0)
        is_there = arrow.c_buffer([value is not None for value in values], arrow.bool_())
        buffers = [is_there, arrow.c_buffer(list(offsets), arrow.int32())]
        list_type = arrow.list_(items.schema)
        return arrow.c_array_from_buffers(list_type, len(values), buffers, children=[items])
    columns = {
        name: _array(field_kind, [getattr(record, name) for record in values])
        for name, field_kind in get_type_hints(kind).items()
    }
    return _struct(columns, len(values))


def _struct(columns: dict[str, Any], size: int) -> Any:
    import nanoarrow as arrow

    row_type = arrow.struct({name: column.schema for name, column in columns.items()})
    return arrow.c_array_from_buffers(row_type, size, [None], children=list(columns.values()))


class _NamedRow(Row):
    """pandas takes its columns' names from `_fields`."""

    __slots__ = ()
    _fields: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[type, tuple[Row]]:
        return tuple, (tuple(self),)


class Table:
    """A query's result. Rows are fetched as you iterate, and each further reading runs it again."""

    def __init__(
        self,
        columns: list[str],
        first_reading: Iterator[Row],
        read: Callable[[], Iterator[Row]],
        read_arrow: Callable[[], Any],
    ) -> None:
        self.columns = columns
        self._unread: Iterator[Row] | None = first_reading
        self._read = read
        self._read_arrow = read_arrow
        self._row_type = type("Row", (_NamedRow,), {"_fields": tuple(columns), "__slots__": ()})

    @property
    def rows(self) -> Iterator[Row]:
        rows = self._unread or self._read()
        self._unread = None
        return map(self._row_type, rows)

    def __iter__(self) -> Iterator[Row]:
        return self.rows

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        self._unread = None
        return self._read_arrow().__arrow_c_stream__(requested_schema)

    def __repr__(self) -> str:
        head = list(islice(self, _SHOWN_ROWS + 1))
        lines = list(as_lines(self.columns, head[:_SHOWN_ROWS]))
        if len(head) > _SHOWN_ROWS:
            lines.append("...")
        return "\n".join(lines)
