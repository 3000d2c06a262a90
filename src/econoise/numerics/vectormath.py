"""Elementary functions without branches or library calls, so that loops which use them vectorise.

Each reduces its argument and evaluates a polynomial. The relative error is below 5e-14 for exp, and 1e-15
for the others.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from econoise.numerics.jit import inline

ROUNDER = 1.5 * 2.0**52  # Adding this leaves the nearest integer in the low bits.
_MANTISSA = np.uint64(2**52 - 1)
_ONE = np.uint64(1023 << 52)
_SQRT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)

# Coefficients, highest power first. Those of exp are np.polynomial.Chebyshev.interpolate(np.exp, 9, (-0.35, 0.35)),
# written out so that they are the same on every machine; the others are Taylor's.
EXP_EVEN = (
    2.4886640819194148e-05,
    0.0013888797024266663,
    0.04166666707187548,
    0.49999999999374023,
    1.0000000000000153,
)
EXP_ODD = (2.765085549553758e-06, 0.000198411433824877, 0.008333333407762693, 0.16666666666488605, 1.000000000000012)
_COS = tuple((-1) ** (n // 2) / math.factorial(n) for n in range(20, -1, -2))
SIN = tuple((-1) ** (n // 2) / math.factorial(n) for n in range(21, 0, -2))
_ATANH = tuple(2 / n for n in range(19, 0, -2))


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once."""
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda context, builder, signature, args: builder.fma(*args)


def _bitcast(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


@intrinsic
def _bits(_: Any, x: Any) -> Any:
    return types.uint64(types.float64), _bitcast


@intrinsic
def _float(_: Any, x: Any) -> Any:
    return types.float64(types.uint64), _bitcast


@inline
def _polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = fma(total, x, coefficient)
    return total


@inline
def exp(x: float) -> float:
    """e^x, with x clipped to ±300: the result and its square are always positive, normal numbers."""
    x = min(max(x, -300.0), 300.0)
    shifted = fma(x, 1 / math.log(2), ROUNDER)
    n = shifted - ROUNDER
    r = fma(n, -math.log(2), x)
    reduced = fma(r, _polynomial(r * r, EXP_ODD), _polynomial(r * r, EXP_EVEN))
    return _float(_bits(reduced) + (_bits(shifted) << np.uint64(52)))


@inline
def log(x: float) -> float:
    """The natural logarithm of a positive, normal number."""
    bits = _bits(x) + (_ONE - _SQRT_HALF)
    exponent = np.int32(bits >> np.uint64(52)) - 1023.0
    mantissa = _float((bits & _MANTISSA) + _SQRT_HALF)
    s = (mantissa - 1) / (mantissa + 1)
    return fma(exponent, math.log(2), s * _polynomial(s * s, _ATANH))


@inline
def cos_sin(x: float) -> tuple[float, float]:
    """Cosine and sine for |x| ≤ π/2."""
    return _polynomial(x * x, _COS), x * _polynomial(x * x, SIN)


@inline
def unit_interval(word: np.uint64) -> float:
    """The top 52 bits of a word as a number strictly between 0 and 1."""
    return _float(_ONE | (word >> np.uint64(12))) - (1 - 2.0**-53)
