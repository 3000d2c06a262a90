"""Splitting on random models, against the master equation.

python -m tests.random_models.test_splitting [COUNT [FIRST [REPLICATES]]] counts the 95 % intervals that cover it.
"""

import sys

import numpy as np
import pytest
from scipy import stats

import econoise
from tests.random_models.families import FAMILIES, draw, spread

RECURRENT = tuple(family for family in FAMILIES if family != "sir")


def trial(seed, replicates=16, effort=1.0):
    """The case, and its exact time, estimate and error."""
    rng = np.random.default_rng(seed)
    case = draw(rng, RECURRENT, (15, 70), forcing=0.25)
    keys = case.keys | {"extinction_of": case.extinction_of}
    if case.forced is None and rng.random() < 0.3:
        rates = {"rate_up": spread(rng, 0.2, 5), "rate_down": spread(rng, 0.2, 5)}
        keys["environment"] = {"level": {"kind": "telegraph", "low": 0.7, "high": 1.3, **rates}}
        keys["reactions"][0]["rate"] = f"{keys['reactions'][0]['rate']} * level"
    exact = econoise.run("network_extinction_time", keys)["extinction_time"]["mean_time"][0]
    tables = econoise.run("network_extinction_splitting", keys | {"effort": effort}, replicates=replicates, seed=seed)
    if len(tables["doubts"]):
        raise econoise.ComputationError(f"in doubt: {case}, {exact}, {tables['doubts'].to_dict('records')}")
    return case, exact, *tables["extinction_time"].loc[0, ["mean_time", "mean_time_error"]]


def compare(seed, **settings):
    """Six errors, since they are estimated from few replicates."""
    case, exact, found, error = trial(seed, **settings)
    assert abs(found - exact) < 6 * error + 0.01 * exact, (case, exact, found, error)


@pytest.mark.parametrize("seed", range(2))
def test_agrees_with_the_master_equation(seed):
    compare(seed, replicates=6, effort=0.1)


if __name__ == "__main__":
    count, first, replicates = [*map(int, sys.argv[1:]), *(40, 0, 16)[len(sys.argv) - 1 :]]
    covered = 0
    for seed in range(first, first + count):
        try:
            case, exact, found, error = trial(seed, replicates)
            covered += abs(found - exact) < stats.t.ppf(0.975, replicates - 1) * error
            print(f"{seed} {case.family}: {exact:.4g}, ratio {found / exact:.3f} ± {error / exact:.3f}", flush=True)
        except econoise.EconoiseError as refusal:
            print(f"{seed} refused: {refusal}", flush=True)
    print(f"{covered} of {count} covered")
