"""Two operations for kernels that numba cannot express, written as LLVM instructions."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from smtdb._arrays import Array

LANES = 32


def _bit_count(typing: Any, value: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


def _multiply(typing: Any, vector: Any, rows: Any, matrix: Any, out: Any) -> Any:
    """out = vector[:rows] @ matrix, for contiguous float32 arrays. The matrix's width, which is
    also out's length, must be a multiple of LANES.

    A sentence's loops are too short for the compiler's own vectorising to pay.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        x, m, y = (
            context.make_array(signature.args[k])(context, builder, arguments[k]) for k in (0, 2, 3)
        )
        lanes, width = ir.VectorType(ir.FloatType(), LANES), builder.extract_value(m.shape, 1)
        zeros, first_lane = lanes([0.0] * LANES), ir.VectorType(ir.IntType(32), LANES)([0] * LANES)
        total = cgutils.alloca_once(builder, lanes)

        def at(array: Any, index: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [index]), lanes.as_pointer())

        with cgutils.for_range_slice(builder, width.type(0), width, width.type(LANES)) as (j, _):
            builder.store(zeros, total)
            with cgutils.for_range(builder, arguments[1]) as row:
                factor = builder.load(builder.gep(x.data, [row.index]))
                spread = builder.insert_element(zeros, factor, ir.IntType(32)(0))
                values = builder.load(at(m, builder.add(builder.mul(row.index, width), j)), align=4)
                product = builder.fmul(builder.shuffle_vector(spread, zeros, first_lane), values)
                builder.store(builder.fadd(builder.load(total), product), total)
            builder.store(builder.load(total), at(y, j), align=4)

    return types.void(vector, types.intp, matrix, out), generate


bit_count: Callable[[Any], int] = intrinsic(_bit_count)
multiply: Callable[[Array, int, Array, Array], None] = intrinsic(_multiply)
