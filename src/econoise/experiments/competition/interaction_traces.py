from itertools import islice

import numpy as np

from econoise.experiments.competition._double_well import Hopping
from econoise.kit.experiments import Cost, Table, Tables, experiment


class Settings(Hopping):
    def cost(self) -> Cost:
        cost = self.path_cost(self.periods)
        return cost._replace(memory_bytes=cost.memory_bytes + 160 * self.periods * self.samples)


@experiment(
    {
        "interaction": Table(
            "β at even times.", {"time": "Time.", "beta": "Its mean over one step."}, "time", ("beta",)
        ),
        "locking": Table(
            "How closely each run follows the force.",
            {
                "response": "Amplitude of β at the forcing frequency.",
                "exclusion_share": "Share of the time in the upper well.",
            },
        ),
    }
)
def interaction_traces(p: Settings, rng: np.random.Generator) -> Tables:
    """The interaction β, hopping in a periodically rocked double well (Valenti et al.)."""
    stride = max(1, round(p.period / p.samples / p.well_step))
    beta = np.concatenate([part[::stride].copy() for part in islice(p.path(stride * p.samples, rng), p.periods)])
    response = 2 * abs(np.mean(beta * np.exp(2j * np.pi * p.times() / p.period)))
    return {
        "interaction": {"time": p.times(), "beta": beta},
        "locking": {"response": response, "exclusion_share": np.mean(beta > 1 + p.offset)},
    }
