from collections.abc import Sequence

import numpy as np

from econoise.experiments.competition._competition import SEGMENTS, SNR, Sine, segments
from econoise.kit.experiments import Cost, Tables, experiment, parameter


class Settings(Sine):
    periods: int = parameter(128, "Periods recorded.", seeds=False, ge=4)
    transient_periods: int = parameter(2, "Periods dropped before the record.", seeds=False, ge=0)

    def cost(self) -> Cost:
        return super().cost()._replace(stored_bytes=16 + self.periods)


@experiment({"snr": SNR, "segments": SEGMENTS}, lanes=("noise",))
def competition_snr(points: Sequence[Settings], rng: np.random.Generator) -> list[Tables]:
    """Stochastic resonance of two competitors under white noise (Vilar and Solé)."""
    return segments(points, rng)
