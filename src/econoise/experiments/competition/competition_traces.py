from collections.abc import Sequence

import numpy as np

from econoise.experiments.competition._competition import DENSITIES, Sine
from econoise.experiments.competition._runs import by_step, traces
from econoise.kit.experiments import Tables, experiment


@experiment({"densities": DENSITIES}, lanes=("noise",))
def competition_traces(points: Sequence[Sine], rng: np.random.Generator) -> list[Tables]:
    """Two competitors under white noise and a sinusoidal interaction (Vilar and Solé)."""
    return by_step(traces, points, rng)
