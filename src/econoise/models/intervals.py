"""Interval arithmetic: expressions for bounds on an expression while some of its leaves range.

The bounds hold up to rounding, and close in on the value as the ranges shrink. One that is NaN or infinite
says nothing: try a shorter range.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial, reduce
from typing import TypeAlias

from econoise.models.expression import Expr, Operand, apply, fold, number

Range: TypeAlias = tuple[Expr, Expr]

_RISING = {"floor", "exp", "expm1", "sinh", "tanh", "asinh", "atan"}
_DOMAINS = {"sqrt": 0, "log": 0, "log2": 0, "log10": 0, "log1p": -1, "acosh": 1, "asin": -1, "atanh": -1}
"""Rising functions that start somewhere."""
_ANYTHING = number(-math.inf), number(math.inf)
_GAMMA_LEAST = 1.4616321449683623


def enclose(expressions: Sequence[Expr], ranges: Mapping[Expr, Range]) -> list[Range]:
    """The least and the greatest value of each. Both are the expression itself if nothing in it ranges."""

    def visit(part: Expr, args: list[Range]) -> Range:
        if all(low is high is arg for (low, high), arg in zip(args, part.args, strict=True)):
            return ranges.get(part, (part, part))
        return _unary(part.op, *args[0]) if len(args) == 1 else _several(part.op, args)

    return fold(expressions, visit)


def _span(*values: Expr) -> Range:
    distinct = list(dict.fromkeys(values))
    return reduce(partial(apply, "min"), distinct), reduce(partial(apply, "max"), distinct)


def _choose(condition: Expr, first: Sequence[Operand], second: Sequence[Operand]) -> Range:
    return apply("if", condition, first[0], second[0]), apply("if", condition, first[1], second[1])


def _meets(low: Expr, high: Expr, phase: float, period: float) -> Expr:
    """Whether the range holds phase + k·period for a whole k."""
    return apply("le", (low - phase) / period, apply("floor", (high - phase) / period))


def _apart(low: Expr, high: Expr) -> Expr:
    """Whether the range surely leaves out zero."""
    return apply("max", apply("lt", 0, low), apply("lt", high, 0))


def _nearest(point: float, low: Expr, high: Expr) -> Expr:
    return apply("min", apply("max", low, point), high)


def _unary(op: str, low: Expr, high: Expr) -> Range:
    ends = apply(op, low), apply(op, high)
    if op in _RISING:
        return ends
    if op in _DOMAINS:
        return apply(op, apply("max", low, _DOMAINS[op])), ends[1]
    if op in ("neg", "acos"):
        return ends[1], ends[0]
    if op in ("abs", "cosh"):
        return apply(op, _nearest(0, low, high)), _span(*ends)[1]
    if op == "tan":
        return _choose(_meets(low, high, math.pi / 2, math.pi), _ANYTHING, ends)
    if op == "tgamma":
        return _choose(apply("lt", 0, low), (apply(op, _nearest(_GAMMA_LEAST, low, high)), _span(*ends)[1]), _ANYTHING)
    crest, (least, most) = {"sin": math.pi / 2, "cos": 0}[op], _span(*ends)
    return (
        apply("if", _meets(low, high, crest + math.pi, math.tau), -1, least),
        apply("if", _meets(low, high, crest, math.tau), 1, most),
    )


def _several(op: str, args: list[Range]) -> Range:
    (a, b), (c, d) = args[:2]
    match op:
        case "add" | "min" | "max":
            return apply(op, a, c), apply(op, b, d)
        case "sub":
            return a - d, b - c
        case "mul":
            return _span(a * c, a * d, b * c, b * d)
        case "div":
            corners = _span(a / c, a / d, b / c, b / d)
            return corners if c is d else _choose(_apart(c, d), corners, _ANYTHING)
        case "lt" | "le":
            return apply(op, b, c), 1 - apply("le" if op == "lt" else "lt", d, a)
        case "eq":
            return apply("eq", a, d) * apply("eq", b, c), 1 - _apart(a - d, b - c)
        case "if":
            either = apply("min", c, args[2][0]), apply("max", d, args[2][1])
            return _choose(_apart(a, b), (c, d), _choose(apply("eq", a, 0) * apply("eq", b, 0), args[2], either))
        case "mod":
            first, last = _unary("floor", *_several("div", args))
            within = _several("sub", [(a, b), _several("mul", [(c, d), (first, first)])])
            return _choose(apply("eq", first, last), within, (apply("min", c, 0), apply("max", d, 0)))
    corners = _span(*(base**power for base in (a, b, _nearest(0, a, b)) for power in (c, d)))
    # Below zero a power is defined only for a whole exponent, and has a pole at zero if that is negative.
    safe = apply("max", apply("le", 0, a), apply("eq", c, d) * apply("max", apply("le", 0, c), apply("lt", b, 0)))
    return _choose(safe, corners, _ANYTHING)
