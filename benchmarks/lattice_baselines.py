"""The contact process by random sequential updates, as one would write it by hand."""

from collections.abc import Callable
from typing import Any

import numba

from econoise.arrays import Array
from econoise.numerics import scalar_random


def _contact_process(uniform: Callable[[Any], float]) -> Callable[..., None]:
    @numba.njit
    def loop(sites: Array, rate: float, duration: float, generator: Any) -> None:
        size = len(sites)
        for _ in range(int(duration * (1 + rate) * size * size)):
            x, y = int(uniform(generator) * size), int(uniform(generator) * size)
            if sites[x, y] and uniform(generator) * (1 + rate) < 1:
                sites[x, y] = 0
            elif sites[x, y]:
                dx, dy = ((1, 0), (-1, 0), (0, 1), (0, -1))[int(uniform(generator) * 4)]
                sites[(x + dx) % size, (y + dy) % size] = 1

    return loop


plain = _contact_process(numba.njit(lambda rng: rng.random(), inline="always"))
"""With NumPy's generator."""
tuned = _contact_process(scalar_random.uniform)
"""With the faster one of our own kernels, compiled into the loop."""
