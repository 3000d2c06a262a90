"""Simulated extinctions of random models: how many there are, and where the survivors stand."""

import numpy as np
import pytest

import econoise
from tests.random_models.test_extinction_time import Trial
from tests.random_models.test_trajectories import RUNS, assert_distributed


def compare(seed):
    trial = Trial.draw(np.random.default_rng([seed, 1]))
    runs = econoise.run("network_extinction_runs", trial.keys | {"duration": 3}, replicates=RUNS, seed=seed)["passages"]
    assert_distributed(trial, runs[list(trial.case.species)].to_numpy(), runs["censored"], 3)


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_the_master_equation(seed):
    compare(seed)
