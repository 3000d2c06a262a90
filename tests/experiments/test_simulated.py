"""The experiments that simulate individuals, as a user calls them."""

import numpy as np
import pytest

import econoise
from econoise import experiments
from tests.helpers import SIGMAS, assert_mean, reactions

LOTKA_VOLTERRA = {
    "species": {"H": 80, "P": 60},
    "reactions": reactions(("H -> 2 H", 1), ("H + P -> 2 P", 0.01), ("P -> 0", 0.7)),
}


def test_a_run_that_passes_the_limit_ends_and_the_rest_are_kept():
    tables = econoise.run(
        "network_trajectories", LOTKA_VOLTERRA | {"duration": 60, "population_limit": 1e4}, replicates=100
    )
    ended, last = tables["over_limit"].set_index("replicate"), tables["counts"].groupby("replicate")["time"].max()
    assert 0 < len(ended) < len(last) == 100
    assert (ended["H"] == 10_001).all()
    assert (last[ended.index] == np.floor(ended["time"])).all()
    assert (last.drop(ended.index) == 60).all()
    assert "population_limit" in tables["over_limit"].attrs["warning"]


def test_a_finite_time_explosion_is_marked_and_leaves_no_mean_time():
    parameters = {
        "species": {"X": 2},
        "reactions": reactions(("2 X -> 3 X", 1), ("X -> 0", 1)),
        "population_limit": 1e4,
    }
    tables = econoise.run("network_extinction_runs", parameters, replicates=50)
    assert 0 < len(tables["over_limit"]) == tables["passages"]["censored"].sum() < 50
    assert np.isnan(tables["extinction_time"]["mean_time"][0])


def test_an_epidemic_with_slow_turnover_runs_and_records():
    rows = [("S + I -> 2 I", 0.001), ("I -> R", 0.125), ("0 -> S", 0.05), *((f"{x} -> 0", 5e-5) for x in "SIR")]
    parameters = {"species": {"S": 995, "I": 5, "R": 0}, "reactions": reactions(*rows), "record": ["share"]}
    tables = econoise.run("network_trajectories", parameters | {"definitions": {"share": "I / (S + I + R) + t"}})
    counts = tables["counts"]
    assert counts["share"].to_numpy() == pytest.approx(counts.eval("I / (S + I + R) + time").to_numpy())
    assert counts["S"].dtype == np.int64
    assert tables["over_limit"].empty


def test_extinction_of_a_list_waits_for_all_of_them():
    rows = reactions(("S + I -> E + I", 0.003), ("E -> I", 0.2), ("I -> 0", 0.1))
    parameters = {"species": {"S": 200, "E": 0, "I": 1}, "reactions": rows, "extinction_of": ["E", "I"]}
    runs = econoise.run("network_extinction_runs", parameters, replicates=5000)["passages"]
    assert not runs[["E", "I"]].to_numpy().any()
    assert_mean(runs["time"], 78.9, slack=0.5)


def test_runs_at_the_time_limit_are_censored_and_kept():
    parameters = {"species": {"X": 1}, "reactions": reactions(("X -> 0", 0.5)), "duration": 1}
    tables = econoise.run("network_extinction_runs", parameters, replicates=2000)
    runs, summary = tables["passages"], tables["extinction_time"].iloc[0]
    assert len(runs) == summary["runs"] == 2000
    assert list(runs["censored"]) == list(runs["time"] == 1) == list(runs["X"] == 1)
    assert_mean(runs["censored"], np.exp(-0.5))
    assert summary["mean_time"] == pytest.approx(2, abs=SIGMAS * summary["mean_time_error"])


def test_parks_model_agrees_with_the_master_equation():
    exact = econoise.run("extinction_time", {"system_size": 12})["extinction_time"]["time_from_start"][0]
    assert_mean(econoise.run("extinction_runs", {"system_size": 12}, replicates=4000)["passages"]["time"], exact)


def test_parks_driven_model_agrees_with_the_master_equation():
    parameters = {"system_size": 40, "amplitude": 0.9}
    exact = econoise.run("extinction_time", parameters)["extinction_time"]["mean_time"][0]
    times = econoise.run("extinction_runs", parameters, replicates=4000)["passages"]["time"]
    # Past the start, and counted in whole periods, the waiting time is geometric.
    assert_mean(times[times > 20 * np.pi] // (10 * np.pi) - 2, 1 / np.expm1(10 * np.pi / exact))


@pytest.mark.parametrize("name", ["network_trajectories", "network_extinction_runs"])
@pytest.mark.parametrize("propensity", ["1 / (X - 5)", "exp(X * X)", "sqrt(-X)", "0", "1e308 * X"])
def test_an_estimate_never_fails(name, propensity):
    rows = [{"equation": "X -> 2 X", "propensity": propensity}]
    assert 0 < experiments.get(name).parameters(species={"X": 5}, reactions=rows).cost().seconds < np.inf
