import numpy as np
import pytest
from scipy.integrate import solve_bvp

import econoise
from econoise.solvers.extinction.exact import exact_extinction
from econoise.solvers.paths import instanton
from econoise.solvers.paths.shooting import orbits
from econoise.solvers.paths.steady_state import extinction_routes
from tests.helpers import network, reactions

FREQUENCIES = [0.05, 0.1, 0.2]


def action_table(payoff, **parameters):
    return econoise.run("extinction_path", {"payoff": payoff} | parameters, sweep={"frequency": FREQUENCIES})["action"]


def collocation(mu, birth=0.6, death=0.1):
    """S0 and χ_S at M = 1, from Park et al.'s Eq. 17 as a boundary-value problem with a smooth first guess."""

    def slope(_, z):
        q, p = z[:2], z[2:]
        dq = birth * (2 * p - 1) * q - death * q - (2 * p - 1) * q**2 - (2 * p[::-1] - 1) * q[0] * q[1] / mu
        dp = (1 - p) * (birth * p - death - 2 * p * q) + (2 * p[0] * p[1] - p[0] - p[1]) * q[::-1] / mu
        return np.vstack([dq, dp])

    growth = birth - death
    start = np.array([mu * growth / (mu + 1)] * 2 + [1, 1])
    end = np.array([0, growth, (growth + mu * death) / (mu * birth), 1])
    rate = growth * (mu - 1) / (mu + 1)
    t = np.linspace(-22, 22, 2001) / rate
    guess = start[:, None] + np.outer(end - start, (1 + np.tanh(rate * t / 1.5)) / 2)

    # The front can slide in time, so pin it: solve both halves on one interval, joined where q1 is half way.
    # That is one condition too many, so the flow gets a free term across the level sets of H, which must vanish.
    def unfolded(s, z, leak):
        flows = [slope(s, half) for half in (z[:4], z[4:])]
        return np.vstack([flow + leak[0] * np.vstack([flow[2:], -flow[:2]]) for flow in flows])

    def conditions(left, right, _):
        ends = [*(left[:2] - start[:2]), *(right[6:] - end[2:])]
        return np.array([*ends, *(right[:4] - left[4:]), left[4] - start[0] / 2])

    halves = np.vstack([guess[:, :1001], guess[:, 1000:]])
    solution = solve_bvp(unfolded, conditions, t[1000:], halves, p=[0], tol=1e-8, max_nodes=10**5)
    assert abs(solution.p[0]) < 1e-8
    assert solution.success
    s = np.linspace(0, t[-1], 20001)
    z = np.hstack([solution.sol(s)[:4, :-1], solution.sol(s)[4:]])
    np.testing.assert_allclose(z[:, -1], end, atol=1e-4)
    t = np.concatenate([s[:-1] - s[-1], s])
    perturbation = (z[3] - z[2]) * z[0] * z[1] / mu**2
    action = -np.trapezoid((z[:2] * slope(t, z)[2:]).sum(0), t)
    return action, [abs(np.trapezoid(perturbation * np.exp(1j * w * t), t)) for w in FREQUENCIES]


@pytest.mark.parametrize("payoff", [1.1, 1.25, 1.5, 2, 3, 5, 8])
def test_agrees_with_collocation(payoff):
    table, (action, susceptibilities) = action_table(payoff, system_size=1), collocation(payoff)
    assert table["action"][0] == pytest.approx(action, rel=1e-4)
    assert list(table["log_susceptibility"]) == pytest.approx(susceptibilities, rel=1e-3)


@pytest.mark.parametrize(
    ("payoff", "action", "susceptibilities"),
    [
        (1.25, 48.5617, [182.722, 58.0668, 4.05087]),
        (2, 160.9558, [169.796, 133.321, 62.2839]),
        (5, 372.832, [46.5622, 42.7453, 31.2155]),
    ],
)
def test_known_values(payoff, action, susceptibilities):
    table = action_table(payoff)
    assert table["action"][0] == pytest.approx(action, rel=1e-5)
    assert list(table["log_susceptibility"]) == pytest.approx(susceptibilities, rel=2e-4)


def test_too_few_iterations_are_an_error():
    with pytest.raises(econoise.ComputationError, match=r"(?s)Raise iterations.*payoff=2"):
        action_table(2, iterations=2)


def network_action(species, *rows, **parameters):
    parameters |= {"species": species, "reactions": reactions(*rows)}
    return econoise.run("network_extinction_path", parameters)["action"].iloc[0]


@pytest.mark.parametrize("death", [0.05, 0.5, 0.9])
def test_logistic_action_and_its_response(death):
    wave = {"amplitude": 0.1, "period": 1e7}
    row = network_action({"X": 10}, ("X -> 2 X", 1), ("X -> 0", death, wave), ("2 X -> X", 0.01))
    assert row["action"] == pytest.approx(100 * (1 - death + death * np.log(death)), rel=1e-4)
    assert row["log_susceptibility"] == pytest.approx(-0.1 * 100 * death * np.log(death), rel=1e-3)


def test_branching_and_annihilation_action():
    row = network_action({"X": 10}, ("X -> 2 X", 1), ("2 X -> 0", 0.005))
    assert row["action"] == pytest.approx(2 * (1 - np.log(2)) * 100, rel=1e-4)


def predator_prey(crowding, size=1):
    rows = ("B -> 2 B", 1), ("2 B -> B", crowding / size), ("A + B -> 2 A", 0.025 / size), ("A -> 0", 1)
    return network({"A": 30 * size, "B": 40 * size}, *rows)


def test_shooting_agrees_with_iteration_where_both_work():
    model = predator_prey(0.01)
    (route,) = extinction_routes(model, "A")
    with np.errstate(all="ignore"):
        actions = [instanton._from_orbit(model, route, *orbit).action for orbit in orbits(model, route, 0.02)]
    assert min(actions) == pytest.approx(instanton.extinction_path(model, route).action, rel=1e-4)


def test_action_out_of_a_strong_spiral_is_the_slope_of_the_exact_time():
    model = predator_prey(0.005)
    action = instanton.extinction_path(model, *extinction_routes(model, "A")).action
    times = [exact_extinction(predator_prey(0.005, size), "A").mean_time for size in (2, 3)]
    assert np.log(times[1] / times[0] * np.sqrt(1.5)) == pytest.approx(action, rel=0.02)


def test_an_epidemics_action_is_the_slope_of_its_exact_extinction_time():
    def epidemic(size):
        rows = ("0 -> S", size), ("S -> 0", 1), ("S + I -> 2 I", 4 / size), ("I -> 0", 2)
        return {"species": {"S": size // 2, "I": size // 4}, "reactions": reactions(*rows), "extinction_of": "I"}

    times = [
        econoise.run("network_extinction_time", epidemic(n))["extinction_time"]["mean_time"][0] for n in (200, 300)
    ]
    action = econoise.run("network_extinction_path", epidemic(100))["action"]["action"][0]
    assert np.log(times[1] / times[0] * np.sqrt(1.5)) == pytest.approx(action, rel=0.01)


@pytest.mark.parametrize(
    ("species", "rows", "reason"),
    [
        ({"X": 5}, [("X -> 2 X", 1)], "no stable state"),
        ({"X": 5}, [("X -> 0", 1)], "no stable state"),
        ({"A": 5, "B": 9}, [("B -> 2 B", 1), ("A + B -> 2 A", 0.1), ("A -> 0", 1)], "no stable state"),
        ({"X": 5}, [("0 -> X", 9), ("X -> 0", 1)], "bring X back"),
        ({"X": 90}, [("X -> 0", 1), ("2 X -> 3 X", 0.1), ("3 X -> 2 X", 0.001)], "Allee"),
        ({"S": 90, "I": 9}, [("S + I -> 2 I", 0.02), ("I -> S", 1)], "conserve a total"),
        ({"X": 5, "Y": 5, "Z": 5}, [("X -> Y + Z", 1)], "one or two species"),
    ],
)
def test_says_why_it_does_not_apply(species, rows, reason):
    with pytest.raises(econoise.InputError, match=reason):
        network_action(species, *rows)
