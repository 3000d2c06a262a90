import numpy as np

from econoise.experiments.general._network import Simulated
from econoise.kit.experiments import SPECIES, Cost, Table, Tables, experiment, parameter, sample_times


class Settings(Simulated):
    duration: float = parameter(100, "Time simulated.", seeds=False, gt=0)
    sample_interval: float = parameter(1, "Time between samples.", seeds=False, gt=0)

    def cost(self) -> Cost:
        values = self.duration / self.sample_interval * (1 + len(self.species))
        return Cost(3e-4 + self.duration * self.seconds_per_time(), 1.5 * values, 50 * values)


@experiment({"counts": Table("The counts over time.", {"time": "Time.", SPECIES: "Count."}, "time")})
def network_trajectories(p: Settings, rng: np.random.Generator) -> Tables:
    """Exact stochastic simulation of a reaction network."""
    from econoise.solvers.jump.gillespie import simulate

    time = sample_times(p.duration, p.sample_interval)
    run = simulate(p.network(), time, p.population_limit, rng)
    return {"counts": {"time": time, **dict(zip(p.species, run.counts.T, strict=True))}}
