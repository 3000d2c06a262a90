import math

import numpy as np

from econoise.experiments.coexistence._coexistence import Driven
from econoise.kit.experiments import Cost, Table, Tables, experiment, parameter

_SAMPLES = 32


class Settings(Driven):
    amplitude: float = parameter(0.01, "Amplitude of the payoff.", "ε", gt=0)
    transient_periods: int = parameter(980, "Periods dropped.", ge=0)
    periods: int = parameter(20, "Periods averaged.", ge=1)

    @property
    def time_step(self) -> float:
        return min(2 * math.pi / self.frequency / _SAMPLES, 0.5 / self.model.growth)

    def cost(self) -> Cost:
        duration = (self.transient_periods + self.periods) * 2 * math.pi / self.frequency
        return Cost(6e-7 * duration / self.time_step, 20, 100 * _SAMPLES * self.periods)


@experiment(
    {
        "response": Table(
            "The response of (n − m)/√2 to the payoff's oscillation, per unit ε.",
            {"susceptibility": "χ_D, the part in phase with it.", "magnitude": "The whole amplitude."},
            y=("susceptibility", "magnitude"),
        )
    }
)
def coexistence_response(p: Settings) -> Tables:
    """The deterministic response of two coexisting species to a periodic environment (Park et al.)."""
    from econoise.solvers.ode.rate_equations import solve

    phase = 2 * np.pi * (p.transient_periods + np.arange(p.periods * _SAMPLES) / _SAMPLES)
    n, m = solve(p.network(), np.full(2, p.model.abundance), phase / p.frequency, p.time_step).T
    response = math.sqrt(2) * np.mean((n - m) * np.exp(1j * phase)) / p.amplitude
    return {"response": {"susceptibility": response.imag, "magnitude": abs(response)}}
