from collections.abc import Sequence

import numpy as np

from econoise.experiments.competition._competition import SEGMENTS, SNR, Resonating, Sine
from econoise.experiments.competition._runs import by_step, segments
from econoise.kit.experiments import Tables, experiment, parameter


class Settings(Sine, Resonating):
    periods: int = parameter(128, "Periods recorded.", seeds=False, ge=4)
    transient_periods: int = parameter(2, "Periods dropped before the record.", seeds=False, ge=0)


@experiment({"snr": SNR, "segments": SEGMENTS}, lanes=("noise",))
def competition_snr(points: Sequence[Settings], rng: np.random.Generator) -> list[Tables]:
    """Stochastic resonance of two competitors under white noise (Vilar and Solé)."""
    return by_step(segments, points, rng)
