"""Machine code that updates all columns of a block at once, in vector registers.

Every operation acts on each column alone and is rounded as for a single number, so a column's bits do not depend
on the width. exp, sin and cos are the polynomials of `numerics.vectormath`; other functions are the C library's.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, reduce
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils

from econoise.models.expression import Expr, apply, fold, ordered
from econoise.numerics.vectormath import EXP_EVEN, EXP_ODD, ROUNDER, SIN

_DOUBLE, _WORD = ir.DoubleType(), ir.IntType(64)
_SIGNATURE = ir.FunctionType(ir.VoidType(), [_DOUBLE, _DOUBLE, *[_DOUBLE.as_pointer()] * 3])
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv", "neg": "fneg"}
_COMPARISONS = {"lt": "<", "le": "<=", "eq": "=="}
_BUILT_IN = {"abs": "fabs", "floor": "floor", "sqrt": "sqrt", "fma": "fma"}
WIDTH = 8
"""Columns in a vector."""
_FLOATS, _WORDS = ir.VectorType(_DOUBLE, WIDTH), ir.VectorType(_WORD, WIDTH)
_PI_REST = math.sin(math.pi)
"""π less the nearest float."""
_serial = itertools.count()


def _vector(number: Any) -> Any:
    return _FLOATS([float(number)] * WIDTH) if isinstance(number, int | float) else number


class _Emitter:
    def __init__(self, builder: Any) -> None:
        self.builder = builder
        self.flags: dict[Expr, Any] = {}
        """The comparisons, before they are turned into 1 and 0."""

    def built_in(self, function: str, *args: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(args))
        declared = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{function}.v{WIDTH}f64")
        return self.builder.call(declared, list(map(_vector, args)))

    def operation(self, part: Expr, args: list[Any]) -> Any:
        builder, op = self.builder, part.op
        if op in _ARITHMETIC:
            return getattr(builder, _ARITHMETIC[op])(*args)
        if op in _BUILT_IN:
            return self.built_in(_BUILT_IN[op], *args)
        if op in _COMPARISONS:
            self.flags[part] = builder.fcmp_ordered(_COMPARISONS[op], *args)
            return builder.select(self.flags[part], _vector(1), _vector(0))
        if op == "if":
            known = self.flags.get(part.args[0])
            return builder.select(known or builder.fcmp_unordered("!=", args[0], _vector(0)), *args[1:])
        if op in ("min", "max"):  # NaN prevails.
            chosen = builder.select(builder.fcmp_ordered("<" if op == "max" else ">", *args), args[1], args[0])
            return builder.select(builder.fcmp_unordered("uno", args[1], args[1]), args[1], chosen)
        if op == "mod":
            return builder.fsub(args[0], builder.fmul(args[1], self.built_in("floor", builder.fdiv(*args))))
        if op == "pow" and part.args[1].op == "number" and part.args[1].value in (0, 2, 3, 4):
            return reduce(builder.fmul, [args[0]] * int(part.args[1].value), _vector(1))
        if op == "exp":
            return self.exp(*args)
        return self.wave(args[0], 0.5 * (op == "cos")) if op in ("sin", "cos") else self.library(op, args)

    def library(self, function: str, args: list[Any]) -> Any:
        builder, result = self.builder, _FLOATS(ir.Undefined)
        declared = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(_DOUBLE, [_DOUBLE] * len(args)), function
        )
        for column in map(_WORD, range(WIDTH)):
            value = builder.call(declared, [builder.extract_element(arg, column) for arg in args])
            result = builder.insert_element(result, value, column)
        return result

    def polynomial(self, x: Any, coefficients: Sequence[float]) -> Any:
        return reduce(lambda total, coefficient: self.built_in("fma", total, x, coefficient), coefficients)

    def shifted(self, value: Any, rounded: Any, bits: int) -> Any:
        """`value`, with the whole number in the low bits of `rounded` added to its bits from that place up."""
        builder = self.builder
        addend = builder.shl(builder.bitcast(rounded, _WORDS), _WORDS([bits] * WIDTH))
        return builder.bitcast(builder.add(builder.bitcast(value, _WORDS), addend), _FLOATS)

    def exp(self, x: Any) -> Any:
        builder = self.builder
        rounded = self.built_in("fma", x, 1 / math.log(2), ROUNDER)
        r = self.built_in("fma", builder.fsub(rounded, _vector(ROUNDER)), -math.log(2), x)
        r2 = builder.fmul(r, r)
        result = self.shifted(
            self.built_in("fma", r, self.polynomial(r2, EXP_ODD), self.polynomial(r2, EXP_EVEN)), rounded, 52
        )
        result = builder.select(builder.fcmp_ordered("<", x, _vector(-707)), _vector(0), result)
        return builder.select(builder.fcmp_ordered("<", x, _vector(709)), result, builder.fmul(x, _vector(math.inf)))

    def wave(self, x: Any, lead: float) -> Any:
        """sin(x + lead·π)."""
        builder = self.builder
        rounded = builder.fadd(self.built_in("fma", x, 1 / math.pi, lead), _vector(ROUNDER))
        turns = builder.fsub(builder.fsub(rounded, _vector(ROUNDER)), _vector(lead))
        r = self.built_in("fma", turns, -_PI_REST, self.built_in("fma", turns, -math.pi, x))
        return self.shifted(builder.fmul(r, self.polynomial(builder.fmul(r, r), SIN)), rounded, 63)


@cache
def _engine(optimise: bool) -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    host = {"cpu": binding.get_host_cpu_name(), "features": binding.get_host_cpu_features().flatten()}
    machine = binding.Target.from_default_triple().create_target_machine(opt=int(optimise), jit=True, **host)
    return binding.create_mcjit_compiler(binding.parse_assembly(""), machine)


def _fused(outputs: list[Expr]) -> list[Expr]:
    """A product that is only added is rounded with the sum. Left to the compiler, that could vary with the width."""
    uses = Counter([*outputs, *(arg for part in ordered(outputs) for arg in part.args)])

    def visit(part: Expr, args: list[Expr]) -> Expr:
        for side in (1, 0) if part.op in ("add", "sub") else ():
            if args[side].op == "mul" and uses[part.args[side]] == 1:
                (a, b), other, minus = args[side].args, args[1 - side], part.op == "sub"
                return apply("fma", -a if minus and side else a, b, -other if minus and not side else other)
        return apply(part.op, *args) if args else part

    return fold(outputs, visit)


def compile_updates(updates: Mapping[int, Expr], rows: Mapping[Expr, int], width: int, optimise: bool) -> int:
    """Code that computes all updates and then stores them. Call it by `compiled.call`, with the block as the state."""
    module, symbol = ir.Module(), f"step_{next(_serial)}"
    function = ir.Function(module, _SIGNATURE, symbol)
    function.attributes.alignstack = 8 * WIDTH
    builder = ir.IRBuilder(function.append_basic_block())
    # Several vectors take turns at each operation, so that one's wait is another's work.
    emitters = {column: _Emitter(builder) for column in range(0, width, WIDTH)}

    def place(row: int, column: int) -> Any:
        return builder.bitcast(builder.gep(function.args[2], [_WORD(row * width + column)]), _FLOATS.as_pointer())

    def visit(part: Expr, args: list[dict[int, Any]]) -> dict[int, Any]:
        if args:
            return {column: each.operation(part, [arg[column] for arg in args]) for column, each in emitters.items()}
        if part.op == "number":
            return dict.fromkeys(emitters, _vector(part.value))
        return {column: builder.load(place(rows[part], column), align=8) for column in emitters}

    for row, values in zip(updates, fold(_fused(list(updates.values())), visit), strict=True):
        for column, value in values.items():
            builder.store(value, place(row, column), align=8)
    builder.ret_void()
    engine = _engine(optimise)
    engine.add_module(binding.parse_assembly(str(module)))
    engine.finalize_object()
    return int(engine.get_function_address(symbol))
