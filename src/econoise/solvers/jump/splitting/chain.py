"""The long run of the Markov chain that the traffic between levels describes.

When the weights are those of the long run, the chain dies as fast as the walkers do. Unlike them, it need not wait for
weight to seep from one basin into another.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from econoise.arrays import Array
from econoise.solvers.jump.splitting.population import Traffic

_FEWEST_VISITS = 40
"""A level with fewer counts as part of its nearest neighbour with enough."""
_NEVER = 1e-270


class LongRun(NamedTuple):
    dying: float
    """The chance of it in a step."""
    factors: Array
    """By level: its long-run weight over the weight that it had."""

    @property
    def trapped(self) -> bool:
        """Whether some walkers have found no way to extinction."""
        return self.dying < 100 * _NEVER


def long_run(traffic: Traffic) -> LongRun:
    known = np.flatnonzero(traffic.visits >= min(_FEWEST_VISITS, traffic.visits.max()))
    nearest = np.abs(np.arange(len(traffic.visits))[:, None] - known).argmin(1)
    flows = np.zeros((len(known), len(known) + 1))
    rows, columns = traffic.flows.nonzero()
    np.add.at(flows, (nearest[rows], np.append(nearest, -1)[columns]), traffic.flows[rows, columns])
    had = flows.sum(1)
    chances, pivots = flows / had[:, None], np.empty(len(known))
    chances[:, -1] += _NEVER

    # A pivot is the sum of what leaves, never a difference (Grassmann, Taksar and Heyman), so tiny rates stay accurate.
    for k in range(len(known)):
        pivots[k] = chances[k, k + 1 :].sum()
        chances[k, k + 1 :] /= pivots[k]
        chances[k + 1 :, k + 1 :] += np.outer(chances[k + 1 :, k], chances[k, k + 1 :])
    factors = -chances[:, :-1].T
    np.fill_diagonal(factors, pivots)

    weights, steps = had / had.sum(), 0.0
    for _ in range(300):
        weights = solve_triangular(factors, solve_triangular(factors, weights, lower=True, unit_diagonal=True))
        before, steps = steps, weights.sum()
        weights /= steps
        if math.isclose(before, steps, rel_tol=1e-12):
            break
    return LongRun(1 / steps, (weights * had.sum() / had)[nearest])
