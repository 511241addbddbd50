"""Hand DuckDB columns of lists and of text, which numpy has no flat form for."""

from collections.abc import Mapping
from typing import Any

import nanoarrow as arrow
import numpy as np

from smtdb._arrays import Ragged


class ArrowTable:
    """Deleting `rows` frees the data, even while DuckDB still holds the table."""

    def __init__(self, columns: Mapping[str, Ragged]) -> None:
        arrays = {name: _column(rows) for name, rows in columns.items()}
        row = arrow.struct({name: array.schema for name, array in arrays.items()})
        children = list(arrays.values())
        self.rows = arrow.Array(
            arrow.c_array_from_buffers(row, len(children[0]), [None], children=children)
        )

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.rows.__arrow_c_stream__(requested_schema)


def _column(rows: Ragged) -> Any:
    count = len(rows.start) - 1
    if rows.values.dtype == np.uint8:
        return arrow.c_array_from_buffers(arrow.large_string(), count, [None, *rows])
    flat = arrow.c_array_from_buffers(arrow.int32(), len(rows.values), [None, rows.values])
    kind = arrow.large_list(arrow.int32())
    return arrow.c_array_from_buffers(kind, count, [None, rows.start], children=[flat])
