"""Vectors of 16 floats for kernels, written as LLVM instructions, which any processor can run.

A sentence's loops are too short for the compiler's own vectorising to pay. Vectors add, subtract,
multiply and divide lane by lane, with each other or with a number on their right. They are loaded
from a row of a contiguous float32 matrix, from some column on. No operation is ever reordered, so
the results are the same wherever the code is called from.

Each operation below is written as the function that emits its instructions. A kernel calls it
without `builder`, and gives a matrix, a row and a column for an `address`: load(t, i, j).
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
Operation = Callable[..., Any]

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)
_INDICES = ir.VectorType(_INDEX, LANES)
_FLOAT_BYTES = 4


class _VectorType(types.Type):  # type: ignore[misc]
    """A vector's type, as numba knows it."""


_VECTOR = _VectorType("Vector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    """A new vector of these lanes."""
    mask = ir.VectorType(_INDEX, len(lanes))(lanes)
    return builder.shuffle_vector(vector, vector, mask)


def _in_every_lane(builder: Any, value: Any) -> Any:
    empty = ir.VectorType(value.type, 1)(ir.Undefined)
    one_lane = builder.insert_element(empty, value, _INDEX(0))
    return _shuffled(builder, one_lane, [0] * LANES)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Call one of LLVM's own functions."""
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _arguments(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """A matrix with the row and column after it becomes an address, and a float a vector."""
    remaining = iter(zip(signature.args, values, strict=True))

    def next_index() -> Any:
        kind, value = next(remaining)
        return context.cast(builder, value, kind, types.intp)

    arguments = []
    for kind, value in remaining:
        if isinstance(kind, types.Array):
            matrix = context.make_array(kind)(context, builder, value)
            width = builder.extract_value(matrix.shape, 1)
            row = next_index()
            column = next_index()
            place = builder.add(builder.mul(row, width), column)
            lanes = ir.VectorType(context.get_value_type(kind.dtype), LANES)
            value = builder.bitcast(builder.gep(matrix.data, [place]), lanes.as_pointer())
        elif isinstance(kind, types.Float):
            value = _in_every_lane(builder, context.cast(builder, value, kind, types.float32))
        arguments.append(value)
    return arguments


def _operation(returns: Any) -> Callable[[Operation], Operation]:
    """Make a function that emits instructions into one that kernels can call."""

    def decorate(emit: Operation) -> Operation:
        def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            unpacked_signature = returns(*signature.args[0].types)
            unpacked = cgutils.unpack_tuple(builder, values[0])
            return emit(builder, *_arguments(context, builder, unpacked_signature, unpacked))

        def typed(typing: Any, *arguments: Any) -> Any:
            return returns(types.StarArgTuple.from_types(arguments)), lowered

        typed.__name__ = f"vector_{emit.__name__}"
        return intrinsic(typed)  # type: ignore[no-any-return]

    return decorate


def _define_arithmetic(function: Operation, instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return _VECTOR if left == _VECTOR else None

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        emit = getattr(builder, instruction)
        return emit(*_arguments(context, builder, signature, values))

    type_callable(function)(lambda context: result_type)
    for right in (_VectorType, types.Float):
        lower_builtin(function, _VectorType, right)(lowered)


_define_arithmetic(operator.add, "fadd")
_define_arithmetic(operator.sub, "fsub")
_define_arithmetic(operator.mul, "fmul")
_define_arithmetic(operator.truediv, "fdiv")


@_operation(returns=_VECTOR)
def spread(builder: Any, number: Any) -> Any:
    """The number in every lane."""
    return number


@_operation(returns=_VECTOR)
def load(builder: Any, address: Any) -> Any:
    return builder.load(address, align=_FLOAT_BYTES)


@_operation(returns=_VECTOR)
def load_some(builder: Any, address: Any, count: Any) -> Any:
    """Load `count` lanes of a vector. The rest are 0."""
    limit = _in_every_lane(builder, builder.trunc(count, _INDEX))
    is_wanted = builder.icmp_signed("<", _INDICES(list(range(LANES))), limit)
    zeros = _FLOATS([0.0] * LANES)
    name = "llvm.masked.load.v16f32.p0"
    return _call(builder, name, _FLOATS, address, _INDEX(_FLOAT_BYTES), is_wanted, zeros)


@_operation(returns=types.none)
def store(builder: Any, address: Any, vector: Any) -> None:
    builder.store(vector, address, align=_FLOAT_BYTES)


@_operation(returns=_VECTOR)
def add_product(builder: Any, summed: Any, left: Any, right: Any) -> Any:
    """summed + left * right"""
    return _call(builder, "llvm.fmuladd.v16f32", _FLOATS, left, right, summed)


@_operation(returns=_VECTOR)
def larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


@_operation(returns=_VECTOR)
def root(builder: Any, vector: Any) -> Any:
    return _call(builder, "llvm.sqrt.v16f32", _FLOATS, vector)


@_operation(returns=types.float32)
def total(builder: Any, vector: Any) -> Any:
    """The sum of the lanes."""
    for half in (8, 4, 2, 1):
        lower = _shuffled(builder, vector, list(range(half)))
        upper = _shuffled(builder, vector, list(range(half, 2 * half)))
        vector = builder.fadd(lower, upper)
    return builder.extract_element(vector, _INDEX(0))


@_operation(returns=types.int64)
def above(builder: Any, left: Any, right: Any) -> Any:
    """A bit for each lane in which the first is the larger."""
    bits = builder.bitcast(builder.fcmp_ordered(">", left, right), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


@_operation(returns=_VECTOR)
def shared_bits(builder: Any, address: Any, bits: Any) -> Any:
    """How many of these 64 bits each lane of a uint64 matrix has too."""
    shared = builder.and_(builder.load(address, align=8), _in_every_lane(builder, bits))
    counts = _call(builder, "llvm.ctpop.v16i64", shared.type, shared)
    return builder.sitofp(builder.trunc(counts, _INDICES), _FLOATS)


@_operation(returns=types.int64)
def bit_count(builder: Any, bits: Any) -> Any:
    return builder.ctpop(bits)


@_operation(returns=types.int64)
def lowest_bit(builder: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set. There must be one."""
    return builder.cttz(bits, ir.IntType(1)(1))
