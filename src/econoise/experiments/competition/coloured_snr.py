from collections.abc import Sequence

import numpy as np

from econoise.experiments.competition._competition import SEGMENTS, SNR, Resonating
from econoise.experiments.competition._double_well import Coloured
from econoise.experiments.competition._runs import by_step, segments
from econoise.kit.experiments import Tables, experiment, parameter


class Settings(Coloured, Resonating):
    periods: int = parameter(32, "Periods recorded.", seeds=False, ge=4)
    transient_periods: int = parameter(1, "Periods dropped before the record.", seeds=False, ge=0)


@experiment({"snr": SNR, "segments": SEGMENTS}, lanes=("noise", "correlation_time"))
def coloured_snr(points: Sequence[Settings], rng: np.random.Generator) -> list[Tables]:
    """Stochastic resonance of two competitors under coloured noise (Valenti et al.)."""
    return by_step(segments, points, rng)
