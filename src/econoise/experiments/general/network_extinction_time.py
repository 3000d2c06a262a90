from typing import Self

import numpy as np
from pydantic import model_validator

from econoise.experiments.general._network import Dying
from econoise.kit.experiments import SPECIES, Cost, Table, Tables, experiment
from econoise.models.network import MOST_STATES, Network


def cost_of_states(states: float, driven: bool) -> Cost:
    """Raises ValueError if there are too many."""
    if states > MOST_STATES / (10 if driven else 1):
        raise ValueError(
            f"the master equation would need {states:.3g} states; the limit is {MOST_STATES:,}, or a tenth "
            "of that with periodic rates"
        )
    return Cost(0.05 + 1e-6 * states**1.2 * (12 if driven else 1), 5 * states, states * (9000 if driven else 1600))


class Settings(Dying):
    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if len(self.species) > 2:
            raise ValueError("the master equation is solved for one or two species; use network_extinction_runs")
        self.network().drive_frequency()
        return self

    def cost(self) -> Cost:
        from econoise.solvers.extinction.master_equation import first_bounds

        network = self.network()
        return cost_of_states(float(np.prod(first_bounds(network)[1] + 1.0)), bool(network.driven.any()))


TABLES = {
    "extinction_time": Table(
        "Exact mean times to extinction.",
        {
            "mean_time": "Inverse of the long-run, period-averaged extinction rate.",
            "time_from_start": "Mean first-passage time from the starting counts; NaN under periodic rates.",
            "truncation": "Weight of the states at the edge of the state space; always below 1e-6.",
        },
        y=("mean_time",),
    ),
    "quasi_stationary": Table(
        "The distribution of the survivors, averaged over a period; states below 1e-15 are left out.",
        {SPECIES: "Count.", "probability": "Probability."},
    ),
}


def exact_times(network: Network, target: str) -> Tables:
    from econoise.solvers.extinction.exact import exact_extinction

    result = exact_extinction(network, target)
    kept = np.flatnonzero(result.distribution > 1e-15)
    kept = kept[np.lexsort(result.counts[kept].T[::-1])]
    counts = dict(zip(network.species, result.counts[kept].T, strict=True))
    return {
        "extinction_time": {name: getattr(result, name) for name in TABLES["extinction_time"].columns},
        "quasi_stationary": {**counts, "probability": result.distribution[kept]},
    }


@experiment(TABLES)
def network_extinction_time(p: Settings) -> Tables:
    """The exact mean time to extinction of one or two species, from the master equation."""
    return exact_times(p.network(), p.extinction_of)
