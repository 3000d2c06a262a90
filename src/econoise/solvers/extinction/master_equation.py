"""The master equation of one or two species on a truncated state space, and its static extinction times.

Extinction may be 1e70 times slower than everything else, so solving for the time directly loses every digit
to cancellation. Here one typical state, the anchor, is taken out. What remains is a well-conditioned
M-matrix, and solves with it add only positive numbers, so even the smallest probabilities keep their
relative accuracy. The anchor's own pivot is the flux into extinction: a sum, not a difference.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.network import Network
from econoise.solvers.paths.steady_state import settle

TRUNCATION_TOLERANCE = 1e-6
_PHASES = 256


def factorise(matrix: Any) -> Any:
    """Sparse LU without pivoting, which would mix large entries with small ones."""
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def mean_rates(network: Network) -> Array:
    period = 2 * np.pi / (network.drive_frequency() or 1)
    return network.rates(np.arange(_PHASES) * period / _PHASES).mean(0)


class StateSpace:
    """The surviving states that the start can reach within `bounds`. Jumps past a bound are blocked.

    State 0 is the anchor: the one nearest to `typical`.
    """

    def __init__(self, network: Network, target: str, bounds: Array, typical: Array) -> None:
        self.network, self.target, self.bounds = network, target, bounds
        box = np.indices(tuple(bounds + 1), np.int32).reshape(len(bounds), -1).T
        self._number(box[~network.extinct(box, target)])
        order = csgraph.breadth_first_order(self.generator(network.rate).T, self.start, return_predecessors=False)
        counts = self.counts[np.sort(order)]
        anchor = ((counts - typical) ** 2).sum(1).argmin()
        counts[[0, anchor]] = counts[[anchor, 0]]
        self._number(counts)

    def _number(self, counts: Array) -> None:
        self.counts = counts
        self._index = np.full(self.bounds + 1, -1, np.int32)
        self._index[tuple(counts.T)] = np.arange(len(counts))
        self.start = int(self._index[tuple(self.network.start)])

    def moves(self, rates: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
        """For each reaction: its propensities, the states after it, and whether those are extinct or blocked."""
        for rate, ways, jump in zip(rates, self.network.combinations(self.counts), self.network.jumps, strict=True):
            if rate != 0:
                after = self.counts + jump
                lost = self.network.extinct(after, self.target)
                yield rate * ways, after, lost, (after > self.bounds).any(1) & ~lost

    def generator(self, rates: Array) -> Any:
        """A in dP/dt = A P. It is linear in `rates`."""
        size = len(self.counts)
        matrix, leaving = sparse.csc_array((size, size)), np.zeros(size)
        for propensity, after, lost, blocked in self.moves(rates):
            leaving += np.where(blocked, 0, propensity)
            sources = np.flatnonzero((propensity != 0) & ~lost & ~blocked).astype(np.int32)
            targets = self._index[tuple(after[sources].T)]
            matrix += sparse.csc_array((propensity[sources], (targets, sources)), (size, size))
        return matrix - sparse.diags_array(leaving, format="csc")

    def dying(self, rates: Array) -> Array:
        """Each state's rate of extinction."""
        return sum((propensity * lost for propensity, _, lost, _ in self.moves(rates)), np.zeros(len(self.counts)))


@dataclass(frozen=True)
class Static:
    """The solution at period-averaged rates."""

    space: StateSpace
    distribution: Array
    """The quasi-stationary distribution."""
    importance: Array
    """Each state's chance to die out before it reaches the anchor, divided by the mean of that chance."""
    mean_time: float
    """The inverse of the long-run extinction rate."""
    time_from_start: float
    factors: Any

    def truncation(self, distribution: Array) -> Array:
        """For each species, the weight of the states at its bound: in the population, and on its ways to extinction."""
        space, network = self.space, self.space.network
        weight, at_bound = distribution * (1 + self.importance), np.zeros(space.counts.shape, bool)
        for propensity, after, _, blocked in space.moves(network.rate):
            at_bound |= (after > space.bounds) & (blocked & (propensity > 0))[:, None]
        return weight @ at_bound


def first_bounds(network: Network) -> tuple[Array, Array]:
    """A typical state, and bounds well above it and above where each species would settle alone."""
    ends = [settle(network, network.start * keep) for keep in (1, *np.eye(len(network.species)))]
    typical = network.start if ends[0] is None else ends[0]
    peak = np.max([typical, *(end for end in ends if end is not None)], axis=0)
    return typical, np.maximum(peak + 5.5 * np.sqrt(peak) + 8, network.start + 10).astype(int)


def solve_static(space: StateSpace) -> Static:
    rates = mean_rates(space.network)
    generator, dying = space.generator(rates), space.dying(rates)
    if not dying.any():
        raise ComputationError("No sequence of reactions leads to extinction. Add one, or change extinction_of.")
    leaving, entering = generator[1:, :1].toarray().ravel(), generator[:1, 1:].toarray().ravel()
    try:
        generator = -generator[1:, 1:]
        factors = factorise(generator)
    except RuntimeError:
        raise ComputationError(
            "The population can get stuck without dying out, so its mean time to extinction is infinite. "
            "Use network_extinction_runs, which reports such runs as censored."
        ) from None
    excursion = np.append(1, factors.solve(leaving))  # Time in each state, per unit time in the anchor.
    flux = dying @ excursion
    if not flux > 1e-290 * excursion.sum():
        raise ComputationError(
            "The mean time to extinction is infinite or above 1e290. Make the population smaller, or take "
            "its exponent from the extinction path."
        )

    def occupation(start: Array) -> Array:
        """The mean time spent in each state before extinction, −A⁻¹ start."""
        direct = factors.solve(start[1:])
        return np.append(0, direct) + (start[0] + entering @ direct) / flux * excursion

    from_start = occupation(np.eye(1, excursion.size, space.start).ravel())
    distribution, mean_time = from_start / from_start.sum(), np.inf
    for _ in range(5000):  # Inverse iteration.
        times = occupation(distribution)
        previous, mean_time, distribution = mean_time, times.sum(), times / times.sum()
        if abs(previous / mean_time - 1) < 1e-11:
            doom = np.append(0, factors.solve(dying[1:], trans="T"))
            importance = doom / max(doom @ distribution, 1e-300)
            return Static(space, distribution, importance, float(mean_time), float(from_start.sum()), factors)
    raise ComputationError(
        "There is no clear long-run extinction rate, since two modes decay alike. Use network_extinction_runs."
    )
