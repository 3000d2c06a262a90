import numpy as np

from econoise.arrays import Array
from econoise.experiments.general._model import Sampled
from econoise.experiments.general._simulated import OVER_LIMIT_TABLE, Simulated, named, over_limit
from econoise.kit.experiments import SPECIES, Cost, Table, Tables, experiment
from econoise.solvers.jump.effort import effort


class Settings(Sampled, Simulated):
    def cost(self) -> Cost:
        model = self.model()
        guess, values = effort(model, self.limit(model)), self.values()
        seconds = guess.events(self.duration) * guess.event_seconds
        return Cost(3e-6 + seconds + 5e-8 * values, 1.5 * values, 50 * values)


TABLES = {
    "counts": Table("The counts over time.", {"time": "Time.", SPECIES: "Count."}, "time"),
    "over_limit": OVER_LIMIT_TABLE,
}


@experiment(TABLES, many=True)
def network_trajectories(p: Settings, seeds: Array) -> Tables:
    """Stochastic simulation of a reaction network: exact, or in leaps for large populations."""
    from econoise.solvers.jump.ensemble import simulate

    model, times = p.model(), p.times()
    runs = simulate(model, times, seeds, p.limit(model))
    replicate, sample = np.nonzero(np.arange(len(times)) < runs.samples[:, None])
    counts = {"replicate": replicate, "time": times[sample], **named(model, runs.counts, runs.recorded)}
    return {"counts": counts, "over_limit": over_limit(model, runs)}
