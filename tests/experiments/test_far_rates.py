"""The papers' experiments at rates and steps far from the papers', with their default steps."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import econoise
from tests.helpers import SIGMAS, assert_mean

TIGHT = {"method": "LSODA", "rtol": 1e-11, "atol": 1e-11}


@pytest.mark.parametrize(
    "given",
    [
        {"growth": 300, "period": 0.5, "amplitude": 0.9},
        {"growth": 4.9, "period": 8, "amplitude": 5, "offset": 5},
        {"initial_density": 1e9, "period": 16},
        {"initial_density": 3, "period": 4},
        {"offset": -1.0, "amplitude": 0.97, "period": 60, "time_step": 0.5},
        {"capacity": 1e-3, "period": 1e4, "time_step": 400, "sample_interval": 400},
    ],
)
def test_competition_without_noise(given):
    p = {"growth": 1, "capacity": 1, "offset": -0.01, "amplitude": 0.05, "initial_density": 0.5} | given
    table = econoise.run("competition_traces", p | {"noise": 0, "periods": 2})["densities"]

    def slope(t, inverse):
        beta = 1 + p["offset"] + p["amplitude"] * np.sin(2 * np.pi * t / p["period"])
        return p["growth"] * (1 + beta - p["capacity"] * inverse)

    exact = solve_ivp(slope, (0, 2 * p["period"]), [1 / p["initial_density"]], t_eval=table["time"], **TIGHT).y[0]
    np.testing.assert_allclose(table["x"], 1 / exact, rtol=5e-3)


def test_mutualism_that_explodes_is_an_error():
    with pytest.raises(econoise.ComputationError, match=r"explode. While β < −1"):
        econoise.run("competition_traces", {"offset": -1, "amplitude": 2})


@pytest.mark.parametrize(("growth", "noise", "calculus", "mean"), [(1, 8, "stratonovich", 1), (40, 40, "ito", 0.5)])
def test_strong_noise_keeps_the_gamma_law(growth, noise, calculus, mean):
    p = {"growth": growth, "noise": noise, "calculus": calculus, "offset": -1, "amplitude": 0, "transient_periods": 1}
    table = econoise.run("competition_traces", p | {"period": 400 / growth, "periods": 4}, replicates=24)["densities"]
    runs = table[["x", "y"]].to_numpy().reshape(24, -1)
    assert_mean(runs.mean(1), mean)
    assert_mean(((runs - mean) ** 2).mean(1), mean * noise / growth / 2)


def test_a_lane_with_shorter_steps_leaves_the_others_alone():
    p = {"calculus": "stratonovich", "period": 20}
    among = econoise.run("competition_traces", p, sweep={"noise": [30, 1e-3]})["densities"]
    for noise in 30, 1e-3:
        alone = econoise.run("competition_traces", p | {"noise": noise})["densities"]
        np.testing.assert_array_equal(alone["x"], among[among["noise"] == noise]["x"])


def test_the_snr_does_not_depend_on_the_sample_interval():
    p = {"growth": 20, "offset": -0.5, "amplitude": 0.3, "period": 64, "periods": 64, "noise": 0.01}
    table = econoise.run("competition_snr", p, sweep={"sample_interval": [4, 0.01]}, replicates=8)["snr"]
    assert abs(np.diff(table["snr"])) < SIGMAS * np.hypot(*table["snr_error"]) < table["snr"][0]


def test_noise_below_rounding_is_remarked_on():
    assert (
        "rounding"
        in econoise.run("competition_traces", {"noise": 1e-40, "periods": 1})["densities"].attrs["remarks"][0]
    )


@pytest.mark.parametrize("given", [{"drive": 8}, {"barrier": 3, "drive": 200}, {"period": 0.05, "drive": 20}])
def test_double_well_without_noise(given):
    p = {"barrier": 6.25e-3, "period": 10} | given
    table = econoise.run("interaction_traces", p | {"interaction_noise": 0, "periods": 2})["interaction"]

    def slope(t, z):
        return (4 * p["barrier"] / 0.05 * (z - z**3) + p["drive"] * np.cos(2 * np.pi * t / p["period"])) / 0.05

    exact = solve_ivp(slope, (0, 2 * p["period"]), [-1], t_eval=table["time"], **TIGHT).y[0]
    np.testing.assert_allclose((table["beta"][1:] - 0.99) / 0.05, exact[1:], atol=0.02 * np.abs(exact).max())


@pytest.mark.parametrize(
    ("rates", "low", "high", "period", "duration"),
    [
        ((200, 150, 100), 1, 10, 0.05, 0.5),
        ((0.1, 0.1, 0.1), 1e-3, 1e3, 40, 200),
        ((0.1, 0.1, 400), 1, 10, 100, 300),
        ((1, 1, 1), 0.01, 200, 2000, 2000),  # The predators fall to e^−990, and come back.
    ],
)
def test_mean_field(rates, low, high, period, duration):
    (sigma, mu, lam), logs, exact = rates, np.log([0.5, 0.5]), []
    for half in range(round(2 * duration / period)):

        def slope(_, z, capacity=(low, high)[half % 2]):
            a, b = np.exp(z)
            return [lam * b - mu, sigma * (1 - (a + b) / capacity) - lam * a]

        *_, logs = path = solve_ivp(slope, (0, period / 2), logs, t_eval=np.arange(1, 6) / 10 * period, **TIGHT).y.T
        exact += list(path)
    p = dict(prey_birth=sigma, predator_death=mu, predation=lam, capacity_low=low, capacity_high=high, period=period)
    table = econoise.run("mean_field", p | {"duration": duration, "sample_interval": period / 10})["densities"]
    np.testing.assert_allclose(table[["predator", "prey"]][1:], np.exp(exact), rtol=2e-3, atol=1e-300)


@pytest.mark.parametrize(
    ("given", "exponent"),
    [({"predation": 0.02}, -4), ({"predator_death": 5}, -10), ({"initial_predator": 0}, 20), ({"initial_prey": 0}, 10)],
)
def test_lyapunov_exponent_where_a_species_is_gone(given, exponent):
    table = econoise.run("mean_field_attractor", {"capacity_low": 3, "capacity_high": 3, "time_step": 0.1} | given)
    assert table["averages"]["lyapunov"][0] == pytest.approx(exponent)


def test_lyapunov_exponent_is_the_decay_of_dying_predators():
    tables = econoise.run("mean_field_attractor", {"predation": 0.02, "time_low": 30, "time_high": 17})
    assert tables["averages"]["lyapunov"][0] == pytest.approx(np.diff(np.log(tables["strobe"]["predator"]))[-1])


def test_a_transient_too_short_for_slow_rates_is_remarked_on():
    slow = dict.fromkeys(("prey_birth", "predator_death", "predation"), 1e-4)
    assert "too short" in econoise.run("mean_field_attractor", slow)["averages"].attrs["remarks"][0]
