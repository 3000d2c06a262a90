import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import econoise
from econoise.models.coexistence import Coexistence
from econoise.solvers.extinction.exact import exact_extinction
from econoise.solvers.jump.gillespie import simulate
from tests.helpers import assert_mean, logistic, logistic_times, network, reactions

TIMES = np.array([0.5, 2, 5])


def ensemble(model, rng, runs=4000):
    return np.array([simulate(model, TIMES, 1e7, rng).counts for _ in range(runs)])


def test_birth_death_moments(rng):
    x = ensemble(network({"X": 20}, ("X -> 2 X", 1), ("X -> 0", 0.8)), rng)[..., 0]
    growth = np.exp(0.2 * TIMES)
    assert_mean(x, 20 * growth)
    assert_mean((x - 20 * growth) ** 2, 20 * 1.8 / 0.2 * growth * (growth - 1))


@pytest.mark.parametrize(("amplitude", "inverse"), [(0, False), (1, False), (-0.8, True)])
def test_periodic_immigration_is_poisson(amplitude, inverse, rng):
    """Events are rarer than periods here, so rates frozen between events would be far off."""
    wave = {"amplitude": amplitude, "period": 1.3, "phase": 0.4, "inverse": inverse}
    x = ensemble(network({"X": 0}, ("0 -> X", 1, wave), ("X -> 0", 0.7)), rng)[..., 0]

    def surviving(s, t):
        return (1 + amplitude * np.sin(2 * np.pi * s / 1.3 + 0.4)) ** (-1 if inverse else 1) * np.exp(0.7 * (s - t))

    mean = np.array([quad(surviving, 0, t, (t,))[0] for t in TIMES])
    assert_mean(x, mean)
    assert_mean((x - mean) ** 2, mean)
    assert_mean(x == 0, np.exp(-mean))


def test_periodic_death_thins_binomially(rng):
    x = ensemble(network({"X": 30}, ("X -> 0", 0.4, {"amplitude": 0.9, "period": 3})), rng)[..., 0]
    alive = np.exp(-0.4 * (TIMES + 0.9 * 3 / (2 * np.pi) * (1 - np.cos(2 * np.pi * TIMES / 3))))
    assert_mean(x, 30 * alive)
    assert_mean((x - 30 * alive) ** 2, 30 * alive * (1 - alive))


def test_third_order_waiting_time_and_conservation(rng):
    model = network({"X": 3, "Y": 2, "Z": 0}, ("3 X + Y -> 4 Z", 0.1))
    runs = [simulate(model, np.array([1e9]), 1e7, rng, until="X") for _ in range(2000)]
    assert stats.kstest([run.time for run in runs], "expon", (0, 1 / (0.1 * 6 * 2))).pvalue > 1e-4
    assert {tuple(run.final) for run in runs} == {(0, 1, 4)}


def passages(model, target, runs, rng):
    return [simulate(model, np.array([1e9]), 1e7, rng, until=target).time for _ in range(runs)]


def test_logistic_extinction_time(rng):
    assert_mean(passages(logistic(1, 0.5, 20), "any", 4000, rng), logistic_times(1, 0.5, 20, 200)[9])


@pytest.mark.parametrize("target", ["any", "X2", "all"])
def test_agrees_with_the_master_equation(target, rng):
    model = Coexistence(0.6, 0.1, 2, 12).network()
    assert_mean(passages(model, target, 4000, rng), exact_extinction(model, target).time_from_start)


def test_agrees_with_the_driven_master_equation(rng):
    model = Coexistence(0.6, 0.1, 2, 40).network(0.9, 0.2)
    times = np.array(passages(model, "any", 6000, rng))
    # Past the start, and counted in whole periods, the waiting time is geometric.
    cycles = times[times > 20 * np.pi] // (10 * np.pi) - 2
    assert_mean(cycles, 1 / np.expm1(10 * np.pi / exact_extinction(model, "any").mean_time))


def test_runs_at_the_time_limit_are_censored_and_kept():
    parameters = {"species": {"X": 1}, "reactions": reactions(("X -> 0", 0.5)), "duration": 1}
    tables = econoise.run("network_extinction_runs", parameters, replicates=2000)
    runs, summary = tables["passages"], tables["extinction_time"].iloc[0]
    assert len(runs) == summary["runs"] == 2000
    assert list(runs["censored"]) == list(runs["time"] == 1) == list(runs["X"] == 1)
    assert_mean(runs["censored"], np.exp(-0.5))
    assert summary["mean_time"] == pytest.approx(2, abs=4.5 * summary["mean_time_error"])


@pytest.mark.parametrize("equation", ["X -> 2 X", "2 X -> 3 X"])
def test_explosion_stops_with_a_message(equation):
    with pytest.raises(econoise.ComputationError, match=r"exploded: X passed 1e\+07"):
        econoise.run("network_trajectories", {"species": {"X": 10}, "reactions": reactions((equation, 1))})
