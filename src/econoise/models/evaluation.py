"""The operations, and evaluating expressions with NumPy."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from econoise.models.expression import Expr, fold


def _gamma(x: Any) -> Any:
    from scipy.special import gamma  # Rarely needed, and slow to import.

    return gamma(x)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "neg": np.negative,
    "min": np.minimum,
    "max": np.maximum,
    "mod": lambda a, b: a - b * np.floor(np.divide(a, b)),
    "lt": lambda a, b: 1.0 * np.less(a, b),
    "le": lambda a, b: 1.0 * np.less_equal(a, b),
    "eq": lambda a, b: 1.0 * np.equal(a, b),
    "if": lambda condition, a, b: 1.0 * np.asarray(np.where(condition, a, b)),
    "tgamma": _gamma,
    **{op: getattr(np, op) for op in ("abs", "floor", "sqrt", "exp", "expm1", "log", "log1p", "log2", "log10")},
    **{op: getattr(np, op) for op in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{op}": getattr(np, f"arc{op}") for op in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}


def evaluate(expressions: Sequence[Expr], t: Any, state: Any, parameters: Any, until: Any = math.nan) -> list[Any]:
    """`t` and each `state[i]` may be arrays, which broadcast. What is undefined comes out as NaN."""

    def visit(part: Expr, args: list[Any]) -> Any:
        if args:
            return OPERATIONS[part.op](*args)
        if part.op in ("variable", "parameter"):
            return 1.0 * (state if part.op == "variable" else parameters)[part.value]
        return {"number": part.value, "time": t, "until": until}[part.op]

    with np.errstate(all="ignore"):
        return fold(expressions, visit)
