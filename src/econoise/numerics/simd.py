"""A vector of 16 unsigned 16-bit integers, for kernels that Numba cannot vectorise by itself.

It is LLVM's generic vector, so it compiles to whatever the processor has and means the same on all. The
operators work on each element, and an integer on the right stands for 16 copies. Comparisons give all ones for
true and 0 for false, to be used with `&`.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
UNIT = 8
"""Bytes. Places in an array count in these, the largest factor that a processor applies to an index for free."""
_ELEMENTS = ir.VectorType(ir.IntType(16), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)


class _Vector(types.Type):
    pass


_vector = _Vector("vector16")
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, _ELEMENTS))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _ELEMENTS:
        return value
    first = builder.insert_element(_ELEMENTS(None), builder.trunc(value, _ELEMENTS.element), ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _define(operation: Any, instruction: Callable[..., Any]) -> None:
    type_callable(operation)(lambda _: lambda a, b: _vector if a == _vector else None)
    for right in (_Vector, types.Integer):
        lower_builtin(operation, _Vector, right)(
            lambda _, builder, signature, args: instruction(builder, args[0], _spread(builder, args[1]))
        )


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.sext(builder.icmp_unsigned(sign, a, b), _ELEMENTS)


def _builtin(name: str) -> Callable[..., Any]:
    def call(builder: Any, *args: Any) -> Any:
        kind = ir.FunctionType(_ELEMENTS, [_ELEMENTS] * len(args))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}i16"), args)

    return call


_define(operator.add, ir.IRBuilder.add)
_define(operator.sub, ir.IRBuilder.sub)
_define(operator.mul, ir.IRBuilder.mul)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.lshift, ir.IRBuilder.shl)
_define(operator.rshift, ir.IRBuilder.lshr)
_define(operator.lt, _comparison("<"))
_define(operator.gt, _comparison(">"))


def _row(context: Any, builder: Any, array: Any, args: Any) -> tuple[Any, Any]:
    """The type and the address of a row."""
    kind = ir.VectorType(ir.IntType(array.dtype.bitwidth), WIDTH)
    start = builder.bitcast(
        context.make_array(array)(context, builder, args[0]).data, ir.IntType(8 * UNIT).as_pointer()
    )
    return kind, builder.bitcast(builder.gep(start, [args[1]]), kind.as_pointer())


@intrinsic
def load(_: Any, array: Any, place: Any) -> Any:
    """`WIDTH` elements of a contiguous array of 8-bit or 16-bit integers, from a place in `UNIT`s."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, address = _row(context, builder, array, args)
        values = builder.load(address, align=1)
        return values if kind == _ELEMENTS else builder.zext(values, _ELEMENTS)

    return _vector(array, types.uint64), generate


@intrinsic
def store(_: Any, array: Any, place: Any, values: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        kind, address = _row(context, builder, array, args)
        builder.store(args[2] if kind == _ELEMENTS else builder.trunc(args[2], kind), address, align=1)

    return types.void(array, types.uint64, _vector), generate


@intrinsic
def ones(_: Any, values: Any) -> Any:
    """The number of bits that are set in each element."""
    return _vector(_vector), lambda _, builder, signature, args: _builtin("ctpop")(builder, *args)


@intrinsic
def less(_: Any, values: Any, amounts: Any) -> Any:
    """The differences, or 0 where they would be negative."""
    return _vector(_vector, _vector), lambda _, builder, signature, args: _builtin("usub.sat")(builder, *args)


@intrinsic
def least(_: Any, first: Any, second: Any) -> Any:
    return _vector(_vector, _vector), lambda _, builder, signature, args: _builtin("umin")(builder, *args)


@intrinsic
def to_bits(_: Any, values: Any) -> Any:
    """An integer whose bit i says whether element i is other than 0."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(builder.icmp_unsigned("!=", args[0], _ELEMENTS(None)), ir.IntType(WIDTH))

    return types.uint16(_vector), generate


@intrinsic
def from_bits(_: Any, bits: Any) -> Any:
    """True in element i if bit i is set."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sext(builder.bitcast(args[0], _FLAGS), _ELEMENTS)

    return _vector(types.uint16), generate
