"""The stochastic predator–prey lattice of Swailem and Täuber (Sec. III A), with periodic boundaries."""

from functools import lru_cache

import numpy as np

from econoise.arrays import Array
from econoise.models.predator_prey import PredatorPrey
from econoise.numerics.random import generator_state
from econoise.solvers.lattice import draws as lattice_draws
from econoise.solvers.lattice import sweeps as lattice_kernel


@lru_cache(maxsize=8)
def _rules(model: PredatorPrey, capacity: int) -> lattice_kernel.Rules:
    fates = lattice_draws.fate_limits(model.predator_death, model.prey_birth)
    guide, limits = lattice_draws.predation_tables(model.predation)
    return lattice_kernel.Rules(capacity, fates, guide, limits, lattice_kernel.byte_tables(capacity, guide))


class Lattice:
    """One run. Each species starts with `density` individuals per site, placed independently at random.

    With `cull`, individuals above a lowered capacity are removed at random; otherwise they stay.
    """

    def __init__(self, model: PredatorPrey, size: int, density: float, cull: bool, rng: np.random.Generator) -> None:
        self.model, self.size, self.cull, self.time = model, size, cull, 0
        self._rng = rng
        area = size * size
        predators, prey = (rng.multinomial(round(density * area), np.full(area, 1 / area)) for _ in range(2))
        # No site ever outgrows the larger of the capacity and its starting count.
        most = max(model.capacity_low, model.capacity_high, (predators + prey).max())
        self._sites: Array = np.empty(area, np.uint8 if most < 2**4 else np.uint16 if most < 2**8 else np.uint32)
        self._shift = 4 * self._sites.itemsize
        self._sites[:] = (predators << self._shift) | prey
        self._state = generator_state(rng)
        self._history = [np.array([lattice_kernel.census(self._sites)])]

    def advance_to(self, time: int) -> None:
        """Make Monte Carlo steps until `time`; the step from t to t + 1 uses K(t)."""
        model = self.model
        while self.time < time:
            phase = self.time % model.period
            until_switch = (model.time_low if phase < model.time_low else model.period) - phase
            capacity = int(model.capacity(self.time))
            if self.cull and self.time > 0 and capacity < model.capacity(self.time - 1):
                self._remove_excess(capacity)
            counts = np.empty((min(int(until_switch), time - self.time), 2), np.int64)
            lattice_kernel.advance(self._sites, self.size, _rules(model, capacity), self._state, counts)
            self._history.append(counts)
            self.time += len(counts)

    def _remove_excess(self, capacity: int) -> None:
        predators, prey = self.occupation().reshape(2, -1).astype(np.int64)
        crowded = predators + prey > capacity
        kept = self._rng.hypergeometric(predators[crowded], prey[crowded], capacity)
        self._sites[crowded] = (kept << self._shift) | (capacity - kept)

    def occupation(self) -> Array:
        """The present counts, indexed by species (predator, prey), row and column."""
        sites = self._sites.reshape(self.size, self.size)
        return np.stack([sites >> self._shift, sites & ((1 << self._shift) - 1)])

    def densities(self) -> Array:
        """Individuals per site from time 0 until now, indexed by species and time."""
        return np.concatenate(self._history).T / self.size**2
