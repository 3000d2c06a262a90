"""What one random word means on the lattice: a site, a neighbour, and the luck of the attempt.

Sites and neighbours are exactly uniform. Death and birth are exact to 2^-26, and predation to 2^-32.
"""

import math

import numpy as np

from econoise.arrays import Array
from econoise.numerics.jit import i64, leaf, u32, u64
from econoise.numerics.random import BLOCK, next_word

# The bits of a draw's luck. They sit where `lattice_kernel` can use them without shifting.
BREEDS = 1 << 5
HUNT_SHIFT = 6  # Nine bits: 1 + the top byte of the number that settles predation, or 0 for no hunt.
HUNT = 511 << HUNT_SHIFT
DIES = 1 << 20
COUNTS = 1 << 31

TABLED = 62
"""The most prey whose fate one random number settles."""
UNDECIDED = 255
_AXIS_BITS, _FATE_BITS = 14, 26


def fate_limits(death: float, birth: float) -> Array:
    """Cuts that split a random integer into: death only, both, birth only, neither."""
    cuts = np.array([death * (1 - birth), death, death + birth - death * birth])
    return np.rint(2**_FATE_BITS * cuts).astype(u32)


def predation_tables(probability: float) -> tuple[Array, Array]:
    """Tables that turn 32 random bits into the binomial number of prey eaten.

    `limits[n, k]` is 2^32·P(at most k of n are eaten). `guide[hunt, n]` is the outcome when the top byte
    alone settles it, as it nearly always does; its last column stands for all larger crowds.
    """
    limits = np.full((TABLED + 1, TABLED + 1), 2**32, u64)
    guide = np.full((257, TABLED + 2), UNDECIDED, np.uint8)
    guide[0] = 0
    edges = np.arange(257, dtype=u64) << u64(24)
    for n in range(TABLED + 1):
        chances = [math.comb(n, k) * probability**k * (1 - probability) ** (n - k) for k in range(n)]
        limits[n, :n] = np.rint(np.cumsum(chances) * 2**32)
        first = np.searchsorted(limits[n], edges[:-1], side="right")
        last = np.searchsorted(limits[n], edges[1:] - u64(1), side="right")
        guide[1:, n] = np.where(first == last, first, UNDECIDED)
    return guide, limits


@leaf
def eaten(prey: int, hunt: int, guide: Array, limits: Array, state: Array) -> int:
    """How many of `prey` are eaten. More bits are drawn only if the guide needs them."""
    total = i64(guide[hunt, min(prey, TABLED + 1)])
    if total != UNDECIDED:
        return total
    total, bits = 0, (u64(hunt - 1) << u64(24)) | (next_word(state) >> u64(40))
    while True:
        k = 0
        while bits >= limits[min(prey, TABLED), k]:
            k += 1
        total, prey = total + k, prey - TABLED
        if prey <= 0:
            return total
        bits = next_word(state) >> u64(32)


@leaf
def decode(halves: Array, size: int, fates: Array, draws: Array) -> None:
    """Turn a block of words, as 32-bit halves, into three blocks: sites, neighbours and luck."""
    side, last, axis = u32(size), u32(size - 1), u32(2**_AXIS_BITS - 1)
    surplus = u32(2**_AXIS_BITS % size)
    birth_from, death_below, birth_below = fates[0], fates[1], fates[2]
    for i in range(BLOCK):
        place, chance = halves[i], halves[BLOCK + i]
        scaled_row, scaled_column = u32((place & axis) * side), u32(((place >> u32(14)) & axis) * side)
        row, column = u32(scaled_row >> u32(_AXIS_BITS)), u32(scaled_column >> u32(_AXIS_BITS))
        vertical = place & u32(1 << 28)
        moved = u32((row if vertical else column) + (u32(1) if place & u32(1 << 29) else last))
        moved = min(moved, u32(moved - side))  # Wraps around, since the difference is unsigned.
        draws[i] = row * side + column
        draws[BLOCK + i] = (moved if vertical else row) * side + (column if vertical else moved)

        hunt = u32(((chance & u32(63)) << u32(2)) + (place >> u32(30)) + u32(1))
        fate = u32(chance >> u32(32 - _FATE_BITS))
        luck = u32(COUNTS) | u32(hunt << u32(HUNT_SHIFT))
        luck |= u32(DIES) if fate < death_below else u32(0)
        luck |= u32(BREEDS) if (fate >= birth_from) & (fate < birth_below) else u32(0)
        # Lemire's rejection removes the bias of scaling to a size that is not a power of two.
        fair = min(u32(scaled_row & axis), u32(scaled_column & axis)) >= surplus
        draws[2 * BLOCK + i] = luck if fair else u32(0)
