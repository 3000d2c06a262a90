"""Actions of random models, against the slope of the logarithm of exact times over the population's size.

For one free species those times are the closed sum. For two they come from the master equation, which is cheap only
while the barrier is low, so the comparison is coarser.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import econoise
from tests.random_models.families import draw

LINEAR, PLANAR = ("birth_death", "allee", "sis", "bistable"), ("sir_with_births", "predator_prey", "competition")


def persistent(rng):
    """A case, and where its rate equations settle with every species present."""
    while True:
        case = draw(rng, LINEAR + PLANAR, (20, 60), forcing=0)
        end = solve_ivp(case.drift, (0, 500), case.start, "LSODA", rtol=1e-8).y[:, -1]
        # With a species that rare, no size that the master equation can afford has a barrier.
        if end.min() > (2 if case.family in LINEAR else 6) and np.abs(case.drift(0, end)).max() < 1e-4:
            return case, end


def scaled(case, size):
    rows = [(left, right, rate * size ** (1 - len(left))) for left, right, rate in case.reactions]
    return replace(case, reactions=rows, species={name: math.ceil(n * size) for name, n in case.species.items()})


def log_longest_time(case, most):
    """From the highest count: Σ over k ≤ m of the products of births over deaths between them."""
    counts = np.arange(1, most + 1)[:, None]
    counts = np.hstack([most - counts, counts]) if case.family == "sis" else counts
    births, deaths = (case.propensities(counts) @ (case.jumps[:, -1] == step) for step in (1, -1))
    passage, passages = -np.inf, []
    with np.errstate(divide="ignore"):
        for up, down in zip(np.log(births[::-1]), np.log(deaths[::-1]), strict=True):
            passages.append(passage := np.logaddexp(0, up + passage) - down)
    return np.logaddexp.reduce(passages)


def compare(seed):
    case, end = persistent(np.random.default_rng(seed))
    tables = econoise.run("network_extinction_path", case.keys | {"extinction_of": case.extinction_of})
    action = tables["action"]["action"][0]
    if case.family in LINEAR:
        sizes, most = np.array([100, 200, 400]), case.start.sum() if case.family == "sis" else 80
        logs = [log_longest_time(scaled(case, int(size)), most * size) for size in sizes]
        slope, tolerance = (logs[2] - 2 * logs[1] + logs[0]) / 100, 1e-3 * action + 1e-3  # The prefactor cancels.
    else:
        sizes = min(24 / action, 100 / end.max()) * np.array([0.5, 1])
        keys = [scaled(case, size).keys | {"extinction_of": case.extinction_of} for size in sizes]
        times = [econoise.run("network_extinction_time", each)["extinction_time"]["mean_time"][0] for each in keys]
        slope = math.log(times[1] / times[0] * math.sqrt(2)) / sizes[0]
        tolerance = 0.01 * action + 0.35 / sizes[0]  # The prefactor goes as a power between −1/2 and 0 of the size.
    assert slope == pytest.approx(action, abs=tolerance), (slope, action, tolerance, case)


@pytest.mark.parametrize("seed", range(4))
def test_action_is_the_slope_of_exact_times(seed):
    compare(seed)
