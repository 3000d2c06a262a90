"""The classical fourth-order Runge–Kutta step, for use inside kernels."""

from collections.abc import Callable
from typing import Any

from econoise.arrays import Array
from econoise.numerics.jit import template


@template
def rk4_step(slope: Callable[..., None], args: Any, t: float, h: float, y: Array, work: Array) -> None:
    """Advance y in place from t to t + h. `slope(t, y, args, out)` gives dy/dt; `work` has three rows."""
    trial, k, total = work[0], work[1], work[2]
    for i in range(y.size):
        trial[i] = y[i]
        total[i] = 0.0
    for stage in range(4):
        slope(t + h * ((stage + 1) // 2) / 2, trial, args, k)
        weight = 2.0 if 0 < stage < 3 else 1.0
        reach = h / 2 if stage < 2 else h
        for i in range(y.size):
            total[i] += weight * k[i]
            trial[i] = y[i] + reach * k[i]
    for i in range(y.size):
        y[i] += h / 6 * total[i]
