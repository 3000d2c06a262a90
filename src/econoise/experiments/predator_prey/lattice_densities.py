import numpy as np

from econoise.experiments.predator_prey._predator_prey import DENSITIES, RUNS, OnLattice, fate
from econoise.kit.experiments import Cost, Tables, experiment, parameter


class Settings(OnLattice):
    steps: int = parameter(1000, "Monte Carlo steps.", seeds=False, ge=1)

    def cost(self) -> Cost:
        return Cost(self.seconds(self.steps), 12 * self.steps, self.memory(self.steps))


@experiment({"densities": DENSITIES, "runs": RUNS})
def lattice_densities(p: Settings, rng: np.random.Generator) -> Tables:
    """Predators and prey on a lattice with a switching capacity (Swailem and Täuber)."""
    from econoise.solvers.lattice.predator_prey import Lattice

    lattice = Lattice(*p.setup, rng)
    lattice.advance_to(p.steps)
    predator, prey = lattice.densities()
    return {"densities": {"time": np.arange(p.steps + 1), "predator": predator, "prey": prey}, "runs": fate(predator)}
