"""Exact simulation of a reaction network by Gillespie's direct method.

Periodic rates are handled by thinning (Lewis and Shedler): events are proposed at each rate's maximum, and
kept with probability k(t)/max k. Freezing the rates between events would be wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.network import Network
from econoise.numerics import vectormath
from econoise.numerics.jit import inline, kernel, u64
from econoise.numerics.random import LANES, fill_words, generator_state
from econoise.solvers.rate_equations import rate_at, rate_constants

_EVENTS = 2 * LANES
"""Proposals that one block of random numbers serves."""


class Run(NamedTuple):
    counts: Array
    """At each sample time before the run ended, indexed by time and species."""
    final: Array
    time: float
    extinct: bool
    events: int


@inline
def _is_extinct(counts: Array, watched: Array, needed: int) -> bool:
    gone = 0
    for i in range(watched.size):
        gone += watched[i] & (counts[i] == 0)
    return gone >= needed


@kernel
def _simulate(
    counts: Array,
    factors: Array,
    taken: Array,
    jumps: Array,
    rates: tuple[Array, Array, Array],
    stop: tuple[Array, int, float],
    times: Array,
    state: Array,
    out: Array,
) -> tuple[float, int, int]:
    """Returns the time at which the run ended, the samples taken and the events that happened."""
    (highest, lowest, constants), (watched, needed, limit) = rates, stop
    words, waits, picks = np.empty(2 * _EVENTS, np.uint64), np.empty(_EVENTS), np.empty(_EVENTS)
    sums = np.zeros(highest.size + 1)
    t, sample, events = 0.0, 0, 0
    next_time = times[0]
    while counts.max() <= limit:
        fill_words(state, words)
        for k in range(_EVENTS):
            waits[k] = -vectormath.log(vectormath.unit_interval(words[k]))
            picks[k] = vectormath.unit_interval(words[_EVENTS + k])
        for k in range(_EVENTS):
            total = 0.0
            for r in range(highest.size):
                propensity = highest[r] * counts[factors[r, 0]] * (counts[factors[r, 1]] - taken[r, 1])
                for slot in range(2, factors.shape[1]):
                    propensity *= counts[factors[r, slot]] - taken[r, slot]
                total += propensity
                sums[r + 1] = total
            t += waits[k] / total  # Infinite once nothing can happen.
            while t > next_time:
                for i in range(out.shape[1]):
                    out[sample, i] = counts[i]
                sample += 1
                if sample == times.size:
                    return next_time, sample, events
                next_time = times[sample]
            pick, chosen = picks[k] * total, u64(0)
            for r in range(1, highest.size):
                chosen += u64(sums[r] <= pick)
            if lowest[chosen] < highest[chosen]:
                # Where the pick fell within the reaction's share is again uniform, and decides the thinning.
                share = sums[chosen + u64(1)] - sums[chosen]
                level = highest[chosen] * (pick - sums[chosen]) / share
                if level >= lowest[chosen] and level >= rate_at(constants, chosen, t):
                    continue
            emptied = False
            for i in range(watched.size):
                counts[i] += jumps[chosen, i]
                emptied |= counts[i] == 0
            events += 1
            if emptied and _is_extinct(counts, watched, needed):
                return t, sample, events
    return t, sample, events


def simulate(network: Network, times: Array, limit: float, rng: np.random.Generator, until: str | None = None) -> Run:
    """Sample one run at the increasing `times`, or stop sooner when `until` is lost (see `Network.extinct`)."""
    species = len(network.species)
    # A propensity is a product of (count − taken). An extra count, always 1, fills the unused factors.
    factors = np.full((len(network.rate), max(2, network.reactants.sum(1).max())), species, np.uint64)
    taken = np.zeros(factors.shape)
    for reaction, orders in enumerate(network.reactants):
        factors[reaction, : orders.sum()] = np.repeat(np.arange(species), orders)
        taken[reaction, : orders.sum()] = [earlier for order in orders for earlier in range(order)]
    swing = np.abs(network.amplitude) * network.power
    highest, lowest = (network.rate * (1 + sign * swing) ** network.power for sign in (1, -1))
    watched = np.array([until in (name, "any", "all") for name in network.species])
    counts = np.append(network.start, 1).astype(float)
    out = np.empty((times.size, species), np.int64)
    time, samples, events = _simulate(
        counts,
        factors,
        taken,
        network.jumps.astype(float),
        (highest, lowest, rate_constants(network)),
        (watched, species if until == "all" else 1, float(limit)),
        times.astype(float),
        generator_state(rng),
        out,
    )
    final = counts[:-1].astype(np.int64)
    extinct = until is not None and bool(network.extinct(final, until))
    if not (extinct or samples == times.size) or not math.isfinite(time):
        raise ComputationError(
            f"The population exploded: {network.species[final.argmax()]} passed {limit:g} at time {time:.4g}. "
            "Add a reaction that limits it, shorten the duration, or raise population_limit."
        )
    return Run(out[:samples], final, time, extinct, events)
