import math

import numpy as np

from econoise.analysis.estimates import blocks, mean
from econoise.experiments.predator_prey._predator_prey import MeanField
from econoise.kit.experiments import Cost, Table, Tables, experiment, parameter

_PHASES = 200


class Settings(MeanField):
    transient: float = parameter(5000, "Time dropped, rounded up to whole periods.", ge=0)
    periods: int = parameter(10, "Periods recorded.", ge=1)

    def cost(self) -> Cost:
        cycles = self.transient / self.model.period + self.periods
        steps = cycles * (self.model.period / self.model.longest_step(self.time_step) + 6)
        return Cost(7e-8 * steps, 18 * (self.periods + _PHASES), 150 * cycles + 300 * self.periods)

    def remarks(self) -> list[str]:
        period, rate = self.model.period, self.model.relaxation_rate
        if rate and rate * period * math.ceil(self.transient / period) < 5:
            return [f"These rates take a time of about {1 / rate:.2g} to relax: the transient is too short to settle."]
        return []


def _boundary_exponent(p: Settings) -> float | None:
    """Per period, if a species is absent or dies out: a perturbation relative to a density of 0 means nothing."""
    if not (p.prey_birth and p.predator_death):
        return None
    if not p.initial_prey:
        return p.prey_birth * p.model.period
    if p.model.invasion_rate < 0 or not p.initial_predator:
        return max(p.model.invasion_rate, -p.prey_birth) * p.model.period
    return None


@experiment(
    {
        "averages": Table(
            "Long-time averages.",
            {
                "predator": "Mean predator density.",
                "prey": "Mean prey density.",
                "lyapunov": "Largest Lyapunov exponent, per period.",
                "lyapunov_error": "Its standard error, over 16 stretches of the record.",
            },
            y=("predator", "prey", "lyapunov"),
        ),
        "strobe": Table(
            "The state at the end of each period.",
            {"cycle": "Index of the period.", "predator": "Predator density.", "prey": "Prey density."},
        ),
        "cycle": Table(
            "The last period in detail.",
            {"time": "Time since its start.", "predator": "Predator density.", "prey": "Prey density."},
        ),
    }
)
def mean_field_attractor(p: Settings) -> Tables:
    """Long-time averages, stroboscopic map and Lyapunov exponent of the predator–prey rate equations."""
    from econoise.solvers.ode.mean_field import solve

    period = p.model.period
    strobes = period * (math.ceil(p.transient / period) + np.arange(p.periods + 1))
    phases = np.linspace(0, period, _PHASES + 1)
    times = np.union1d(strobes, strobes[-2] + phases)
    solution = np.array(solve(p.model, (p.initial_predator, p.initial_prey), times, p.time_step))
    predator, prey, predator_sum, prey_sum, stretch = solution[:, np.searchsorted(times, strobes)]
    cycle = solution[:, np.searchsorted(times, strobes[-2] + phases)]
    boundary = _boundary_exponent(p)
    return {
        "averages": {
            "predator": np.diff(predator_sum).mean() / period,
            "prey": np.diff(prey_sum).mean() / period,
            "lyapunov": np.diff(stretch).mean() if boundary is None else boundary,
            "lyapunov_error": mean(blocks(np.diff(stretch), 16)).error if boundary is None else 0.0,
        },
        "strobe": {"cycle": np.arange(p.periods), "predator": predator[1:], "prey": prey[1:]},
        "cycle": {"time": phases, "predator": cycle[0], "prey": cycle[1]},
    }
