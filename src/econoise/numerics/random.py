"""Random numbers in blocks, from interleaved SFC64 generators.

SFC64 (Doty-Humphrey; also `numpy.random.SFC64`) needs only additions, shifts and exclusive or, so
`LANES` independent copies of it advance together in vector registers.
"""

import math

import numpy as np

from econoise.arrays import Array, aligned
from econoise.numerics import vectormath
from econoise.numerics.jit import inline, kernel, leaf, u64

LANES = 64
BLOCK = 512
"""Words drawn at a time: enough to fill the vector units, few enough to stay in the first-level cache."""
_ROWS = BLOCK // LANES


def generator_state(rng: np.random.Generator) -> Array:
    """Three words for each lane, drawn from `rng`, followed by the counter that the lanes share."""
    state = rng.integers(0, 2**64, 3 * LANES + 1, dtype=np.uint64)
    state[-1] = 1
    return aligned(state)


@leaf
def fill_words(state: Array, words: Array) -> None:
    """Fill `words`, whose length is a multiple of `BLOCK`, with 64 random bits each."""
    for start in range(0, words.size, BLOCK):
        counter = state[3 * LANES]
        for lane in range(LANES):  # The outer loop, so that the state stays in registers for a block.
            a, b, c = state[lane], state[lane + LANES], state[lane + 2 * LANES]
            for row in range(_ROWS):
                words[u64(start + row * LANES + lane)] = word = a + b + counter + u64(row)
                a, b, c = b ^ (b >> u64(11)), c + (c << u64(3)), ((c << u64(24)) | (c >> u64(40))) + word
            state[lane], state[lane + LANES], state[lane + 2 * LANES] = a, b, c
        state[3 * LANES] = counter + u64(_ROWS)


@inline
def word_at(key: np.uint64, index: int) -> np.uint64:
    """Any word of the SplitMix64 stream (Steele, Lea and Flood) that starts from `key`, without those before it."""
    word = key + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def restart(state: Array, key: np.uint64) -> None:
    """Make `state` that of the generators which `key` stands for."""
    for i in range(3 * LANES):
        state[i] = word_at(key, i + 1)
    state[3 * LANES] = 1


@kernel
def fill_normals(state: Array, normals: Array) -> None:
    """Fill `normals`, whose length is a multiple of `BLOCK`, by the Box–Muller transform."""
    half = BLOCK // 2
    words = np.empty(BLOCK, np.uint64)
    for start in range(0, normals.size, BLOCK):
        fill_words(state, words)
        block = normals[start : start + BLOCK]
        for i in range(half):
            radius = math.sqrt(-2 * vectormath.log(vectormath.unit_interval(words[i])))
            cos, sin = vectormath.cos_sin(math.pi * (vectormath.unit_interval(words[half + i]) - 0.5))
            # The angle covers the right half-plane; a bit that it did not use picks the side.
            block[i] = radius * (cos if words[half + i] & np.uint64(1) else -cos)
            block[half + i] = radius * sin


def normals(state: Array, count: int) -> Array:
    """`count` independent standard normal numbers."""
    block = np.empty(-(-count // BLOCK) * BLOCK)
    fill_normals(state, block)
    return block[:count]
