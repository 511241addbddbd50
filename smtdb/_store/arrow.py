"""Hand DuckDB columns of lists and of text, which numpy has no flat form for."""

from collections.abc import Mapping
from typing import Any

import nanoarrow as arrow
import numpy as np

from smtdb._arrays import Ragged

_NO_NULLS = None  # In place of the buffer that says which values are there.


class ArrowTable:
    """Deleting `rows` frees the data, even while DuckDB still holds the table."""

    def __init__(self, columns: Mapping[str, Ragged]) -> None:
        arrays = {name: _column(rows) for name, rows in columns.items()}
        row_type = arrow.struct({name: array.schema for name, array in arrays.items()})
        children = list(arrays.values())
        size = len(children[0])
        rows = arrow.c_array_from_buffers(row_type, size, [_NO_NULLS], children=children)
        self.rows = arrow.Array(rows)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.rows.__arrow_c_stream__(requested_schema)


def _column(rows: Ragged) -> Any:
    """Rows of bytes are UTF-8 text, and any others are lists of int32."""
    size = rows.row_count()
    if rows.values.dtype == np.uint8:
        buffers = [_NO_NULLS, rows.start, rows.values]
        return arrow.c_array_from_buffers(arrow.large_string(), size, buffers)
    flat = arrow.c_array_from_buffers(arrow.int32(), len(rows.values), [_NO_NULLS, rows.values])
    list_type = arrow.large_list(arrow.int32())
    return arrow.c_array_from_buffers(list_type, size, [_NO_NULLS, rows.start], children=[flat])
