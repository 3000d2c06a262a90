"""Tau-leaping on random models with thousands of individuals, against exact runs."""

import numpy as np
import pytest

import econoise
from tests.helpers import SIGMAS
from tests.random_models.families import draw

RUNS = 100


def compare(seed):
    """Means and variances, which may be off by 0.5 % besides their errors."""
    case = draw(np.random.default_rng(seed), sizes=(2000, 20_000))
    keys, moments = case.keys | {"duration": 2}, []
    for method in ("exact", "tau_leap"):
        counts = econoise.run("network_trajectories", keys | {"method": method}, replicates=RUNS, seed=seed)["counts"]
        x = counts[list(case.species)].to_numpy().reshape(RUNS, -1)
        assert x.min() >= 0
        moments.append(np.hstack([x, (x - x.mean(0)) ** 2]))
    exact, leaped = moments
    error = np.sqrt((exact.var(0) + leaped.var(0)) / RUNS)
    assert (abs(exact.mean(0) - leaped.mean(0)) <= SIGMAS * error + 0.005 * exact.mean(0)).all(), case


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_exact_runs(seed):
    compare(seed)
