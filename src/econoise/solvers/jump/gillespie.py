"""Exact simulation of a reaction network: Gillespie's method with thinning.

Events are proposed from upper bounds on the propensities, and kept with probability true/bound. The bounds
hold at every phase of a periodic rate (Lewis and Shedler's thinning; freezing the rates between events
would be wrong), and for as long as each count stays in a narrow window (the rejection-based method of Thanh,
Priami and Zunino). So most events need no propensity at all: they fall below a lower bound.
"""

import math
from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.network import Network
from econoise.numerics import vectormath
from econoise.numerics.jit import i64, inline, kernel, leaf, u64
from econoise.numerics.random import LANES, fill_words, generator_state
from econoise.solvers.ode.rate_equations import rate_at, rate_constants

_EVENTS = LANES
"""Proposals that one block of random numbers serves."""


class Run(NamedTuple):
    counts: Array
    """At each sample time before the run ended, indexed by time and species."""
    final: Array
    time: float
    extinct: bool
    events: int


class _System(NamedTuple):
    reactants: Array
    jumps: Array
    constants: Array
    lowest: Array
    highest: Array
    """The extremes of each rate over time."""
    order: int
    """The most individuals of one species that a reaction takes."""
    watched: tuple[bool, ...] | Array
    """A tuple for a few species: its length is known at compile time, which unrolls the loop over them."""
    needed: int
    """The run ends when this many of the watched species are gone."""
    limit: float


# The rows of the working arrays: by species, by reaction, and (end to end) by proposal.
_COUNT, _LOW, _HIGH = range(3)
_START, _FLOOR = range(2)
_WAIT, _UNIFORM, _PICK, _CHOICE, _SURE = (row * _EVENTS for row in range(5))


@inline
def _combinations(reactants: Array, reaction: int, counts: Array, row: int) -> float:
    ways = 1.0
    for i in range(reactants.shape[1]):
        for taken in range(reactants[reaction, i]):
            ways *= max(counts[row, i] - taken, 0)
    return ways


@inline
def _set_bounds(system: _System, counts: Array, bounds: Array) -> float:
    """Centre the windows on the counts. Lay the upper bounds end to end, and return their sum."""
    for i in range(counts.shape[1]):
        n = counts[_COUNT, i]
        # A count too small for some reaction gets no slack, so that a dead network proposes nothing.
        slack = int(0.7 * math.sqrt(n)) if n >= system.order else 0
        counts[_LOW, i], counts[_HIGH, i] = n - slack, n + slack
    total = 0.0
    for r in range(system.highest.size):
        bounds[_START, r] = total
        bounds[_FLOOR, r] = system.lowest[r] * _combinations(system.reactants, r, counts, _LOW)
        total += system.highest[r] * _combinations(system.reactants, r, counts, _HIGH)
    return total


@inline
def _has_ended(system: _System, counts: Array) -> bool:
    gone, exploded = 0, False
    for i in range(counts.shape[1]):
        gone += system.watched[i] & (counts[_COUNT, i] == 0)
        exploded |= counts[_COUNT, i] > system.limit
    return exploded or gone >= system.needed


@leaf
def _propose(bounds: Array, total: float, draws: Array) -> None:
    """Pick a reaction for each draw of the block. Having no branches, this vectorises."""
    for k in range(_EVENTS):
        draws[_PICK + k] = draws[_UNIFORM + k] * total
    for r in range(bounds.shape[1]):
        start, sure = bounds[_START, r], bounds[_START, r] + bounds[_FLOOR, r]
        for k in range(_EVENTS):
            reached = draws[_PICK + k] >= start
            draws[_CHOICE + k] = r if reached else draws[_CHOICE + k]
            draws[_SURE + k] = sure if reached else draws[_SURE + k]


@inline
def _follow(
    system: _System, counts: Array, bounds: Array, draws: Array, k: int, t: float, until: float, interval: float
) -> tuple[int, float, int, bool]:
    """Carry out proposals from the k-th on, until the block ends, `until` is near or a count leaves its window.

    Returns the next proposal, the time, the events that happened and whether a count left its window.
    """
    events, outside, at = 0, False, u64(k)
    while at < _EVENTS and not outside:
        later = t + draws[u64(_WAIT) + at] * interval
        if later > until:
            break
        t, pick, chosen = later, draws[u64(_PICK) + at], u64(draws[u64(_CHOICE) + at])
        doubtful = pick >= draws[u64(_SURE) + at]
        at += u64(1)
        if doubtful:  # Within its reaction's share the pick is again uniform, and decides the thinning.
            ways = _combinations(system.reactants, chosen, counts, _COUNT)
            if pick - bounds[_START, chosen] >= rate_at(system.constants, chosen, t) * ways:
                continue
        events += 1
        for i in range(len(system.watched)):
            n = counts[_COUNT, i] = counts[_COUNT, i] + system.jumps[chosen, i]
            outside |= (n < counts[_LOW, i]) | (n > counts[_HIGH, i])
    return i64(at), t, events, outside


@kernel
def _simulate(system: _System, counts: Array, times: Array, state: Array, out: Array) -> tuple[float, int, int]:
    """Returns the time at which the run ended, the samples taken and the events that happened."""
    words, draws = np.empty(2 * _EVENTS, np.uint64), np.zeros(5 * _EVENTS)
    bounds = np.empty((2, system.highest.size))
    t, sample, events, k = 0.0, 0, 0, _EVENTS
    total = _set_bounds(system, counts, bounds)
    while sample < times.size:
        if k == _EVENTS:
            fill_words(state, words)
            for k in range(_EVENTS):
                draws[_WAIT + k] = -vectormath.log(vectormath.unit_interval(words[k]))
                draws[_UNIFORM + k] = vectormath.unit_interval(words[_EVENTS + k])
            _propose(bounds, total, draws)
            k = 0
        # Once nothing can happen the total is 0, and the next event is infinitely far.
        k, t, happened, outside = _follow(system, counts, bounds, draws, k, t, times[sample], 1 / total)
        events += happened
        if outside:
            if _has_ended(system, counts):
                return t, sample, events
            total = _set_bounds(system, counts, bounds)
            _propose(bounds, total, draws)
        elif k < _EVENTS:
            for i in range(out.shape[1]):
                out[sample, i] = counts[_COUNT, i]
            sample += 1
    return times[-1], sample, events


def simulate(network: Network, times: Array, limit: float, rng: np.random.Generator, until: str | None = None) -> Run:
    """Sample one run at the increasing `times`, or stop sooner when `until` is lost (see `Network.extinct`)."""
    swing = np.abs(network.amplitude) * network.power
    watched = tuple(until in (name, "any", "all") for name in network.species)
    system = _System(
        network.reactants,
        network.jumps,
        rate_constants(network),
        lowest=network.rate * (1 - swing) ** network.power,
        highest=network.rate * (1 + swing) ** network.power,
        order=int(network.reactants.max()),
        watched=watched if len(watched) <= 4 else np.array(watched),
        needed=len(network.species) if until == "all" else 1,
        limit=float(limit),
    )
    counts, out = np.tile(network.start, (3, 1)), np.empty((times.size, len(network.species)), np.int64)
    time, samples, events = _simulate(system, counts, times.astype(float), generator_state(rng), out)
    final = counts[_COUNT]
    extinct = until is not None and bool(network.extinct(final, until))
    if not (extinct or samples == times.size) or not math.isfinite(time):
        raise ComputationError(
            f"The population exploded: {network.species[final.argmax()]} passed {limit:g} at time {time:.4g}. "
            "Add a reaction that limits it, shorten the duration, or raise population_limit."
        )
    return Run(out[:samples], final, time, extinct, events)
