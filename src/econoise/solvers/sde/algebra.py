"""Small rewritings of expressions, for putting a model into the form that its solver needs."""

import math
from collections.abc import Iterable
from functools import partial, reduce

from econoise.models.expression import ONE, ZERO, Expr, Operand, apply, fold, leaves

choose, below = partial(apply, "if"), partial(apply, "lt")


def larger(first: Operand, second: Operand) -> Expr:
    """One instruction, unlike `max`, since only a first argument of NaN gives NaN."""
    return choose(below(first, second), second, first)


def smaller(first: Operand, second: Operand) -> Expr:
    return choose(below(second, first), second, first)


def largest(values: Iterable[Expr]) -> Expr:
    """Of values that are not negative."""
    distinct = [value for value in dict.fromkeys(values) if value is not ZERO]
    return reduce(larger, distinct) if distinct else ZERO


def times(*factors: Expr) -> Expr:
    """A product in which a factor of ZERO prevails."""
    return ZERO if ZERO in factors else reduce(Expr.__mul__, factors)


def finite(value: Expr) -> Expr:
    """A value that is not negative, or 0 in place of inf and NaN."""
    return value if value is ZERO else choose(below(value, math.inf), value, 0)


def is_root(part: Expr) -> bool:
    """Whether it is a square root, or a power that is not known to be whole."""
    return part.op == "sqrt" or (part.op == "pow" and not (part.args[1].op == "number" and part.args[1].value % 1 == 0))


def quotient(expression: Expr, leaf: Expr) -> Expr | None:
    """The expression divided by the leaf, if that is a factor of each of its terms."""

    def visit(part: Expr, divided: list[Expr | None]) -> Expr | None:
        match part.op, divided:
            case "mul" | "div", [Expr() as first, _]:
                return apply(part.op, first, part.args[1])
            case "mul", [_, Expr() as second]:
                return part.args[0] * second
            case "add" | "sub" | "neg", _ if None not in divided:
                return apply(part.op, *filter(None, divided))
            case "if", [_, Expr() as first, Expr() as second]:
                return choose(part.args[0], first, second)
            case "pow", [Expr() as first, _] if part.args[1].op == "number" and part.args[1].value > 1:
                return first * part.args[0] ** (part.args[1].value - 1)
        return ONE if part is leaf else ZERO if part is ZERO else None

    result: Expr | None = fold([expression], visit)[0]
    return result


def factors(expression: Expr) -> list[Expr]:
    """Those of a product, or of a sum whose terms share a variable. A divisor counts as its inverse."""
    found, pending = [], [expression]
    while pending:
        part = pending.pop()
        if part.op == "mul" or (part.op == "div" and part.args[0] is not ONE):
            pending += [part.args[0], part.args[1] if part.op == "mul" else 1 / part.args[1]]
            continue
        candidates = [leaf for leaf in leaves(part) if leaf.op == "variable" and part.op in ("add", "sub")]
        shared = [(leaf, rest) for leaf in sorted(candidates, key=repr) if (rest := quotient(part, leaf))]
        if shared:
            pending += shared[0]
        else:
            found.append(part)
    return found


def square(expression: Expr) -> Expr:
    """With roots cancelled, so that its derivatives are finite where they vanish."""

    def visit(part: Expr, squares: list[Expr]) -> Expr:
        if part.op in ("mul", "div"):
            return apply(part.op, *squares)
        if part.op == "neg":
            return squares[0]
        if part.op == "sqrt":
            return part.args[0]
        if part.op == "pow" and part.args[1].op == "number":
            return part.args[0] ** (2 * part.args[1].value)
        return part if part in (ZERO, ONE) else part * part

    result: Expr = fold([expression], visit)[0]
    return result
