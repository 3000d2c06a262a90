"""Exact runs of random models, against the master equation integrated by SciPy."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.integrate import solve_ivp

import econoise
from tests.random_models.test_extinction_time import Box, Trial

RUNS = 10_000


def distribution(trial, box, duration):
    """Over the box's states, and last over extinction."""
    (origins, ends, reactions), size = box.links, len(box.counts) + 1

    def generator(t, level):
        rates = trial.propensities(box.counts, t, level)[origins, reactions]
        inflow = sparse.csc_array((rates, (ends % size, origins)), (size, size))
        return inflow - sparse.diags_array(inflow.sum(0))

    def matrix(t, piece):
        if trial.kind != "telegraph":
            return generator(t, trial.levels[piece % 2])
        switching = sparse.kron(np.array([[-1, 1], [1, -1]]) / trial.stays, sparse.eye_array(size))
        return sparse.block_diag([generator(t, level) for level in trial.levels]) + switching

    shares = np.array(trial.stays) / sum(trial.stays) if trial.kind == "telegraph" else [1]
    chances, switches = np.kron(shares, np.eye(1, size)[0]), np.cumsum(np.tile(trial.stays, 200))
    switches = switches[(switches < duration) & (trial.kind == "square")]
    for piece, span in enumerate(pairwise([0, *switches, duration])):
        fixed = None if trial.kind == "sine" else matrix(0, piece)

        def jacobian(t, _, fixed=fixed):
            return matrix(t, 0) if fixed is None else fixed

        solution = solve_ivp(lambda t, p: jacobian(t, p) @ p, span, chances, "BDF", jac=jacobian, rtol=1e-4, atol=1e-7)
        chances = solution.y[:, -1]
    return chances.reshape(-1, size).sum(0)


def assert_distributed(trial, finals, alive, duration):
    """A χ² test of the states in which runs ended."""
    box = Box(trial, max(finals.max(), trial.case.start.max()) + 8)
    numbers = {state: index for index, state in enumerate(map(tuple, box.counts.tolist()))}
    states = [
        numbers[tuple(state)] if living else len(numbers) for state, living in zip(finals.tolist(), alive, strict=True)
    ]
    seen, expected = np.bincount(states, minlength=len(numbers) + 1), len(finals) * distribution(trial, box, duration)
    rare = expected < 10
    misfit = ((seen - expected)[~rare] ** 2 / expected[~rare]).sum()
    misfit += (seen - expected)[rare].sum() ** 2 / max(expected[rare].sum(), 10)
    assert stats.chi2.sf(misfit, (~rare).sum()) > 1e-6, (misfit, (~rare).sum(), trial)


def compare(seed):
    trial = Trial.draw(np.random.default_rng(seed))
    keys = {key: value for key, value in trial.keys.items() if key != "extinction_of"}
    tables = econoise.run(
        "network_trajectories", keys | {"duration": 1.5, "sample_interval": 1.5}, replicates=RUNS, seed=seed
    )
    finals, trial.case.extinction_of = tables["counts"][list(trial.case.species)].to_numpy()[1::2], None
    assert_distributed(trial, finals, np.ones(RUNS, bool), 1.5)


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_the_master_equation(seed):
    compare(seed)
