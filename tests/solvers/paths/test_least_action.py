import numpy as np
import pytest
from scipy.integrate import quad

import econoise
from econoise.models.coexistence import Coexistence
from tests.helpers import reactions


def run(experiment, species, *rows, **keys):
    return econoise.run(f"network_extinction_{experiment}", {"species": species, "reactions": reactions(*rows)} | keys)


def action(species, *rows, **keys):
    return run("path", species, *rows, **keys)["action"].iloc[0]


def free(equation, propensity):
    return equation, None, {"propensity": propensity}


@pytest.mark.parametrize(("death", "inverse"), [(0.05, False), (0.5, True), (0.9, False)])
def test_logistic_action_and_its_response(death, inverse):
    wave = {"amplitude": 0.1, "period": 1e7, "inverse": inverse}
    row = action({"X": 10}, ("X -> 2 X", 1), ("X -> 0", death, wave), ("2 X -> X", 0.01))
    assert row["action"] == pytest.approx(100 * (1 - death + death * np.log(death)), rel=1e-6)
    assert row["log_susceptibility"] == pytest.approx(-0.1 * 100 * death * np.log(death), rel=1e-5)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([("2 X -> 0", 0.005)], 200 * (1 - np.log(2))),
        ([free("X -> 0", "X^2 / 30")], 30),
        ([free("X -> 0", "X * (X / 30)^0.5")], 15),
    ],
)
def test_closed_forms(rows, expected):
    assert action({"X": 10}, ("X -> 2 X", 1), *rows)["action"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("of", ["I", "any"])
def test_sis(of):
    tables = run("path", {"S": 290, "I": 10}, ("S + I -> 2 I", 0.005), ("I -> S", 1), extinction_of=of)
    assert tables["action"]["action"][0] == pytest.approx(300 * (np.log(1.5) - 1 + 1 / 1.5), rel=1e-6)
    path = tables["path"]
    np.testing.assert_allclose(path["count_S"] + path["count_I"], 300)
    np.testing.assert_allclose(path[["I", "p_I"]].iloc[[0, -1]], [[100, 1], [0, 1 / 1.5]], atol=1e-5)


ALLEE = ("2 X -> 3 X", 0.04), ("3 X -> 2 X", 2e-4), ("X -> 0", 1)


@pytest.mark.parametrize("follower", [False, True])
def test_escape_to_an_allee_threshold(follower):
    """A species that only follows changes nothing, but sends the model to the solver for several species."""
    species, rows = ({"X": 5, "Y": 1}, [("X -> X + Y", 1), ("Y -> 0", 2)]) if follower else ({"X": 5}, [])
    tables, (low, high) = run("path", species, *ALLEE, *rows, extinction_of="X"), 100 + np.array([-1, 1]) * 5000**0.5
    expected = quad(lambda x: np.log(0.04 * x / (1 + 2e-4 * x * x)), low, high)[0]
    assert tables["action"]["action"][0] == pytest.approx(expected, rel=1e-5)
    np.testing.assert_allclose(tables["path"][["X", "p_X"]].iloc[[0, -1]], [[high, 1], [low, 1]], rtol=0.01)


def test_minimisation_agrees_with_iteration_on_parks_model():
    tables = econoise.run("network_extinction_path", Coexistence(0.6, 0.1, 2, 2000).keys(1, 0.2))
    row, end = tables["action"].iloc[0], tables["path"].iloc[-1]
    assert [row["action"], row["log_susceptibility"]] == pytest.approx([160.9558, 62.2839], rel=2e-5)
    assert sorted(end[["p_X1", "p_X2"]]) == pytest.approx([0.35 / 0.6, 1], abs=0.005)


def test_a_slow_square_wave_lowers_the_action_by_that_of_its_worse_level():
    level = {"d": {"kind": "square", "low": 0.499, "high": 0.503, "time_low": 3e4, "time_high": 1e4}}
    row = action({"X": 10}, ("X -> 2 X", 1), ("X -> 0", "d"), ("2 X -> X", 0.01), environment=level)
    assert row["action"] == pytest.approx(50 + 50 * np.log(0.5))
    assert row["log_susceptibility"] == pytest.approx(-0.003 * 100 * np.log(0.5), rel=1e-5)


def test_susceptibility_gives_the_exact_rate_under_a_weak_drive():
    rows = ("X -> 2 X", "1 + e * cos(t / 2)"), ("X -> 0", 0.5), ("2 X -> X", 1 / 1000)
    still, driven = (run("time", {"X": 500}, *rows, constants={"e": e})["extinction_time"] for e in (0, 0.005))
    change = action({"X": 500}, *rows, constants={"e": 0.005})["log_susceptibility"]
    assert np.log(still["mean_time"][0] / driven["mean_time"][0]) == pytest.approx(np.log(np.i0(change)), rel=0.05)


def spiral(n):
    return {"A": n, "B": n}, ("B -> 2 B", 1), ("2 B -> B", 0.2 / n), ("A + B -> 2 A", 1 / n), ("A -> 0", 1)


def test_action_out_of_a_strong_spiral():
    """The value is from shooting along the orbits that leave the stable state."""
    rows = ("B -> 2 B", 1), ("2 B -> B", 0.003), ("A + B -> 2 A", 0.025), ("A -> 0", 1)
    assert action({"A": 30, "B": 40}, *rows)["action"] == pytest.approx(3.516017, rel=2e-5)


def test_action_is_the_slope_of_exact_times():
    def seis(experiment, n):
        rows = ("S + I -> E + I", 2 / n), ("E -> I", 2), ("I -> S", 1)
        return run(experiment, {"S": n - 1, "E": 0, "I": 1}, *rows, extinction_of=["E", "I"])

    times = [seis("time", n)["extinction_time"]["mean_time"][0] * n**0.5 for n in (100, 200)]
    assert seis("path", 100)["action"]["action"][0] == pytest.approx(np.log(times[1] / times[0]), rel=0.02)


def test_four_free_species():
    """Two followers, in a row behind an epidemic, slow its recovery by a part in 1e12."""
    rows = ("0 -> S", 100), ("S -> 0", 1), ("S + I -> 2 I", 0.04)
    chain = ("I -> I + A", 1), ("A -> B", 1), ("B -> 0", 2), ("I -> 0", "2 - 1e-12 * B")
    expected = action({"S": 50, "I": 9}, *rows, ("I -> 0", 2), extinction_of="I")["action"]
    found = action({"S": 50, "I": 9, "A": 0, "B": 0}, *rows, *chain, extinction_of="I")["action"]
    assert found == pytest.approx(expected, rel=3e-5)


TELEGRAPH = {"environment": {"k": {"kind": "telegraph", "low": 1, "high": 2, "rate_up": 1, "rate_down": 1}}}
LOGISTIC = [("X -> 2 X", 1), ("X -> 0", 0.5)]


@pytest.mark.parametrize(
    ("species", "rows", "keys", "reason"),
    [
        ({"X": 5}, [("X -> 2 X", 1)], {}, "no stable state"),
        ({"X": 5}, [("X -> 0", 1)], {}, "no stable state"),
        ({"A": 5, "B": 9}, [("B -> 2 B", 1), ("A + B -> 2 A", 0.1), ("A -> 0", 1)], {}, "no stable state"),
        ({"A": 5, "B": 9}, [("A + B -> 2 A", 0.1), ("A + B -> 2 B", 0.1)], {}, "no stable state"),
        ({"X": 5}, [("0 -> X", 9), ("X -> 0", 1)], {}, "bring X back"),
        ({"X": 5}, [("X -> 2 X", 1), ("2 X -> X", 0.1)], {}, "last individuals"),
        (spiral(40)[0], spiral(40)[1:], {"extinction_of": "B"}, "takes A with it"),
        (dict.fromkeys("ABCDE", 5), [(f"{name} -> 0", 1) for name in "ABCDE"], {}, "up to 4 free"),
        ({"X": 5}, [*LOGISTIC, ("2 X -> X", "k")], TELEGRAPH, "random environments"),
        ({"X": 5}, [*LOGISTIC, free("X -> 0", "X^2 / (X + 9 + sin(t))")], {}, "forcing to multiply"),
    ],
)
def test_says_why_it_does_not_apply(species, rows, keys, reason):
    with pytest.raises(econoise.InputError, match=reason):
        action(species, *rows, **keys)
