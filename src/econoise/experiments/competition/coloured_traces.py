from collections.abc import Sequence

import numpy as np

from econoise.experiments.competition._competition import DENSITIES
from econoise.experiments.competition._double_well import Coloured
from econoise.experiments.competition._runs import by_step, traces
from econoise.kit.experiments import Tables, experiment


@experiment({"densities": DENSITIES}, lanes=("noise", "correlation_time"))
def coloured_traces(points: Sequence[Coloured], rng: np.random.Generator) -> list[Tables]:
    """Two competitors under coloured noise and a bistable interaction (Valenti et al.)."""
    return by_step(traces, points, rng)
