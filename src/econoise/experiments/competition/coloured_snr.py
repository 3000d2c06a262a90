from collections.abc import Sequence

import numpy as np

from econoise.experiments.competition._competition import SEGMENTS, SNR, segments
from econoise.experiments.competition._double_well import Coloured
from econoise.kit.experiments import Cost, Tables, experiment, parameter


class Settings(Coloured):
    periods: int = parameter(32, "Periods recorded.", seeds=False, ge=4)
    transient_periods: int = parameter(1, "Periods dropped before the record.", seeds=False, ge=0)

    def cost(self) -> Cost:
        return super().cost()._replace(stored_bytes=16 + self.periods)


@experiment({"snr": SNR, "segments": SEGMENTS}, lanes=("noise", "correlation_time"))
def coloured_snr(points: Sequence[Settings], rng: np.random.Generator) -> list[Tables]:
    """Stochastic resonance of two competitors under coloured noise (Valenti et al.)."""
    return segments(points, rng)
