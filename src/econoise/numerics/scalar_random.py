"""Random numbers one at a time inside kernels, from a single SFC64 generator."""

import math

import numpy as np

from econoise.arrays import Array
from econoise.numerics.jit import inline
from econoise.numerics.vectormath import unit_interval


def seeded(rng: np.random.Generator | None) -> Array:
    """The four words of a generator's state. Without `rng`, those of one that will not be used."""
    return np.zeros(4, np.uint64) if rng is None else rng.bit_generator.random_raw(4)


@inline
def word(luck: Array) -> np.uint64:
    a, b, c, counter = luck[0], luck[1], luck[2], luck[3]
    result = a + b + counter
    luck[0] = b ^ (b >> np.uint64(11))
    luck[1] = c + (c << np.uint64(3))
    luck[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + result
    luck[3] = counter + np.uint64(1)
    return result


@inline
def uniform(luck: Array) -> float:
    """Strictly between 0 and 1."""
    return unit_interval(word(luck))


@inline
def normal(luck: Array) -> float:
    return math.sqrt(-2 * math.log(uniform(luck))) * math.cos(2 * math.pi * uniform(luck))
