"""Monte Carlo steps of the predator–prey lattice: random sequential updates, one attempt at a time.

An attempt draws a site and one of its four neighbours; an empty site does not count. If the site holds a
predator, every prey on the neighbour turns into a predator with probability λ, and then one predator on
the site dies with probability μ. If it holds prey, one is born on the neighbour with probability σ,
provided that the neighbour holds fewer than K individuals. A step is as many attempts as there are
individuals at its start.

A site is one unsigned integer: predators in its upper half, prey in its lower. `_attempt` spells the rule
out for sites of any width. `_attempts_by_table` is the same rule for one-byte sites, and gives the same run.
"""

from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.numerics.jit import i64, inline, kernel, leaf, u64
from econoise.numerics.prefetch import prefetch
from econoise.numerics.random import BLOCK, fill_words
from econoise.solvers.lattice.draws import BREEDS, COUNTS, DIES, HUNT, HUNT_SHIFT, UNDECIDED, decode, eaten

# One array holds the three tables for one-byte sites, which saves registers in the loop that reads them.
_ACTS, _KIND, _CHANGE = 0, 256, 512
_HAS_ROOM = 16
_LOOKAHEAD = 24


class Rules(NamedTuple):
    """The tables of `lattice_draws`, and `byte_tables` for the capacity in force."""

    capacity: int
    fates: Array
    guide: Array
    limits: Array
    by_byte: Array


def byte_tables(capacity: int, guide: Array) -> Array:
    """Three tables, end to end. By site: the bits of luck that it acts on, and its kind as a neighbour.

    Then, in bytes and by luck + kind: what is added to the neighbour, or `UNDECIDED`.
    """
    predators, prey = np.divmod(np.arange(256), 16)
    acts = (predators > 0) * (COUNTS | HUNT | DIES) | (prey > 0) * (COUNTS | BREEDS)
    kind = prey + _HAS_ROOM * (predators + prey < capacity)
    index = np.arange(len(guide) << HUNT_SHIFT)
    caught = guide[index >> HUNT_SHIFT, index % 16].astype(int)
    born = (index & (BREEDS | _HAS_ROOM)) == BREEDS | _HAS_ROOM
    change = np.where(caught == UNDECIDED, UNDECIDED, 16 * caught - caught + born).astype(np.uint8)
    return np.concatenate([acts.astype(np.uint32), kind.astype(np.uint32), change.view(np.uint32)])


@inline
def _half(sites: Array) -> int:
    """The width of half a site in bits, known at compile time."""
    return np.iinfo(sites.dtype).bits // 2


@inline
def _attempt(sites: Array, draws: Array, i: int, rules: Rules, state: Array) -> bool:
    """Carry out draw i. Returns whether it counts as an attempt."""
    site, neighbour, luck = draws[i], draws[BLOCK + i], i64(draws[2 * BLOCK + i])
    one_predator = 1 << _half(sites)
    predators, prey = divmod(i64(sites[site]), one_predator)
    their_predators, their_prey = divmod(i64(sites[neighbour]), one_predator)
    if predators > 0:
        caught = eaten(their_prey, (luck & HUNT) >> HUNT_SHIFT, rules.guide, rules.limits, state)
        sites[neighbour] += caught * (one_predator - 1)
        sites[site] -= one_predator * (luck & DIES != 0)
    sites[neighbour] += (prey > 0) & (luck & BREEDS != 0) & (their_predators + their_prey < rules.capacity)
    return (predators + prey > 0) & (luck & COUNTS != 0)


@leaf
def _attempts_by_table(
    sites: Array, draws: Array, start: int, stop: int, words: Array, bytes_: Array
) -> tuple[int, int]:
    """Carry out draws up to `stop`, or to one that is undecided. Returns where it ended, and the attempts."""
    tally = u64(0)  # The sum of the luck acted on; its top bits count the attempts.
    i = u64(start)
    while i < u64(stop):
        prefetch(sites, u64(draws[i + u64(_LOOKAHEAD)]))
        site, neighbour = draws[i], draws[u64(BLOCK) + i]
        here, there = u64(sites[site]), u64(sites[neighbour])
        luck = u64(draws[u64(2 * BLOCK) + i] & words[u64(_ACTS) + here])
        change = bytes_[u64(4 * _CHANGE) + (luck & u64(0xFFFF)) + words[u64(_KIND) + there]]
        if change == UNDECIDED:
            break
        sites[neighbour] = there + change
        sites[site] = here - (luck >> u64(16))  # In the low byte, only DIES is left: one predator.
        tally += luck
        i += u64(1)
    return i64(i), i64(tally // u64(COUNTS))


@kernel
def census(sites: Array) -> tuple[int, int]:
    """The numbers of predators and of prey."""
    predators = prey = 0
    for i in range(sites.size):
        predators += i64(sites[i]) >> _half(sites)
        prey += i64(sites[i]) & ((1 << _half(sites)) - 1)
    return predators, prey


@leaf
def _is_full(sites: Array, capacity: int) -> bool:
    least = sites[0]
    for i in range(sites.size):
        least = min(least, sites[i])
    return least >= capacity


@kernel
def advance(sites: Array, size: int, rules: Rules, state: Array, counts: Array) -> None:
    """Make one step for each row of `counts`, and put the census after it there."""
    words, draws = np.empty(BLOCK, np.uint64), np.empty(3 * BLOCK, np.uint32)
    halves, bytes_ = words.view(np.uint32), rules.by_byte.view(np.uint8)
    predators, prey = census(sites)
    for step in range(len(counts)):
        if predators == 0 and (prey == 0 or _is_full(sites, rules.capacity)):  # Nothing can happen.
            for later in range(step, len(counts)):
                counts[later, 0], counts[later, 1] = 0, prey
            return
        _step(sites, size, predators + prey, rules, state, (words, halves, draws, bytes_))
        predators, prey = census(sites)
        counts[step, 0], counts[step, 1] = predators, prey


@leaf
def _step(sites: Array, size: int, left: int, rules: Rules, state: Array, buffers: tuple[Array, ...]) -> None:
    words, halves, draws, bytes_ = buffers
    i = BLOCK
    while left > 0:
        if i == BLOCK:
            fill_words(state, words)
            decode(halves, size, rules.fates, draws)
            i = 0
        stop = min(BLOCK, i + left)  # This many draws cannot make too many attempts.
        if _half(sites) == 4:
            i, made = _attempts_by_table(sites, draws, i, stop, rules.by_byte, bytes_)
            left -= made
        if i < stop:
            left -= _attempt(sites, draws, i, rules, state)
            i += 1
