"""Exact mean times to extinction: the master equation, on a state space grown until its edge is negligible."""

from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.network import MOST_STATES, Network
from econoise.solvers.extinction.floquet import solve_driven
from econoise.solvers.extinction.master_equation import TRUNCATION_TOLERANCE, StateSpace, first_bounds, solve_static


class Extinction(NamedTuple):
    mean_time: float
    """The inverse of the long-run, period-averaged extinction rate."""
    time_from_start: float
    """The mean first-passage time from the network's start; NaN under periodic rates."""
    truncation: float
    counts: Array
    distribution: Array
    """The quasi-stationary distribution over `counts`, averaged over a period."""


def exact_extinction(network: Network, target: str) -> Extinction:
    """For the loss of `target` (see `Network.extinct`)."""
    typical, bounds = first_bounds(network)
    for _ in range(20):
        if np.prod(bounds + 1.0) > MOST_STATES:
            break
        static = solve_static(StateSpace(network, target, bounds, typical))
        mean_time, from_start, distribution = static.mean_time, static.time_from_start, static.distribution
        if network.driven.any() and static.truncation(distribution).sum() < TRUNCATION_TOLERANCE:
            (mean_time, distribution), from_start = solve_driven(static), np.nan
        truncation = static.truncation(distribution)
        if truncation.sum() < TRUNCATION_TOLERANCE:
            return Extinction(mean_time, from_start, float(truncation.sum()), static.space.counts, distribution)
        del static  # Its factors are most of the memory.
        bounds = np.where(truncation > TRUNCATION_TOLERANCE / 4, bounds * 1.25 + 10, bounds).astype(int)
    raise ComputationError(
        f"The population does not stay below {bounds.tolist()}, and the master equation holds at most "
        f"{MOST_STATES:,} states. Make the population smaller, or add a reaction that limits it."
    )
