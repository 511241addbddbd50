"""Vectors of 16 floats for kernels, written as LLVM instructions, which any processor can run.

A sentence's loops are too short for the compiler's own vectorising to pay. Vectors add, subtract,
multiply and divide lane by lane, with each other or with a number on their right. They are loaded
from a row of a contiguous float32 matrix, from some column on. No operation is ever reordered, so
the results are the same wherever the code is called from.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16

Vector = Any
_FLOATS, _INDEX = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)


class _VectorType(types.Type):  # type: ignore[misc]
    pass


_VECTOR = _VectorType("Vector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(lanes))(lanes))


def _spread(builder: Any, value: Any) -> Any:
    one = builder.insert_element(ir.VectorType(value.type, 1)(ir.Undefined), value, _INDEX(0))
    return _shuffled(builder, one, [0] * LANES)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _arguments(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """A matrix, with the row and column after it, becomes an address."""
    found, pairs = [], iter(zip(signature.args, values, strict=True))
    for kind, value in pairs:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            row, column = (context.cast(builder, *next(pairs)[::-1], types.intp) for _ in "rc")
            place = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
            lanes = ir.VectorType(context.get_value_type(kind.dtype), LANES)
            value = builder.bitcast(builder.gep(array.data, [place]), lanes.as_pointer())
        elif isinstance(kind, types.Float):
            value = _spread(builder, context.cast(builder, value, kind, types.float32))
        found.append(value)
    return found


def _operation(result: Any, generate: Callable[..., Any]) -> Callable[..., Any]:
    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kinds = result(*signature.args[0].types)
        parts = cgutils.unpack_tuple(builder, values[0])
        return generate(builder, *_arguments(context, builder, kinds, parts))

    def typed(typing: Any, *arguments: Any) -> Any:
        return result(types.StarArgTuple.from_types(arguments)), lowered

    typed.__name__ = f"vector_{id(generate)}"
    return intrinsic(typed)  # type: ignore[no-any-return]


def _arithmetic(function: Callable[..., Any], instruction: str) -> None:
    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_arguments(context, builder, signature, values))

    type_callable(function)(lambda _: lambda a, b: _VECTOR if a == _VECTOR else None)
    for other in (_VectorType, types.Float):
        lower_builtin(function, _VectorType, other)(lowered)


for _name in ("add", "sub", "mul", "truediv"):
    _arithmetic(getattr(operator, _name), "f" + _name[-3:])


def _first(builder: Any, count: Any) -> Any:
    lanes = ir.VectorType(_INDEX, LANES)(list(range(LANES)))
    return builder.icmp_signed("<", lanes, _spread(builder, builder.trunc(count, _INDEX)))


def _load_some(builder: Any, address: Any, count: Any) -> Any:
    mask, name = _first(builder, count), "llvm.masked.load.v16f32.p0"
    return _call(builder, name, _FLOATS, address, _INDEX(4), mask, _FLOATS([0.0] * LANES))


def _store(builder: Any, address: Any, vector: Any) -> None:
    builder.store(vector, address, align=4)


def _total(builder: Any, vector: Any) -> Any:
    for half in (8, 4, 2, 1):
        halves = (_shuffled(builder, vector, list(range(k, k + half))) for k in (0, half))
        vector = builder.fadd(*halves)
    return builder.extract_element(vector, _INDEX(0))


def _shared_bits(builder: Any, address: Any, bits: Any) -> Any:
    shared = builder.and_(builder.load(address, align=8), _spread(builder, bits))
    counts = _call(builder, "llvm.ctpop.v16i64", shared.type, shared)
    return builder.sitofp(builder.trunc(counts, ir.VectorType(_INDEX, LANES)), _FLOATS)


def _above(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


spread = _operation(_VECTOR, lambda builder, number: number)
load = _operation(_VECTOR, lambda builder, address: builder.load(address, align=4))
load_some = _operation(_VECTOR, _load_some)  # So many lanes; the rest are 0.
store = _operation(types.none, _store)
add_product = _operation(
    _VECTOR, lambda b, z, x, y: _call(b, "llvm.fmuladd.v16f32", _FLOATS, x, y, z)
)
larger = _operation(_VECTOR, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))
root = _operation(_VECTOR, lambda builder, x: _call(builder, "llvm.sqrt.v16f32", _FLOATS, x))
total = _operation(types.float32, _total)
above = _operation(types.int64, _above)  # A bit for each lane in which the first is the larger.
shared_bits = _operation(_VECTOR, _shared_bits)  # Of a uint64 matrix's lanes and a uint64.
bit_count: Callable[[Any], int] = _operation(types.int64, lambda builder, bits: builder.ctpop(bits))
lowest_bit = _operation(types.int64, lambda builder, bits: builder.cttz(bits, ir.IntType(1)(1)))
