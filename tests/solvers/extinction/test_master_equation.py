import numpy as np
import pytest
from scipy.linalg import expm

from econoise import ComputationError
from econoise.models.coexistence import Coexistence
from econoise.solvers.extinction.exact import exact_extinction
from tests.helpers import logistic, logistic_times, network


def park(size, amplitude=0):
    return exact_extinction(Coexistence(0.6, 0.1, 2, size).network(amplitude, 0.2), "any")


@pytest.mark.parametrize("size", [10, 100, 2000])
def test_logistic_time_is_exact_however_long(size):
    expected = logistic_times(1, 0.5, size, 3 * size + 50)[size // 2 - 1]
    assert exact_extinction(logistic(1, 0.5, size), "any").time_from_start == pytest.approx(expected, rel=1e-6)
    assert size < 2000 or expected > 1e130


def test_two_independent_species_die_at_the_sum_of_their_rates():
    rows = [(f"{s} -> 2 {s}", 1) for s in "XY"] + [("X -> 0", 0.1), ("Y -> 0", 0.1)]
    both = exact_extinction(network({"X": 90, "Y": 90}, *rows, ("2 X -> X", 1 / 100), ("2 Y -> Y", 1 / 101)), "any")
    rates = [1 / logistic_times(1, 0.1, size, 400)[89] for size in (100, 101)]
    assert 1e25 < both.mean_time == pytest.approx(1 / sum(rates), rel=1e-6)


def test_known_times_of_parks_model():
    assert park(60).time_from_start == pytest.approx(503.54, abs=0.005)
    assert park(240).time_from_start == pytest.approx(4.2154e8, abs=5e3)


@pytest.mark.parametrize(("size", "ratio"), [(100, 0.853), (200, 0.880)])
def test_known_driven_ratios(size, ratio):
    assert park(size, 20 / size).mean_time / park(size).mean_time == pytest.approx(ratio, abs=1e-3)


def test_subcritical_population_has_the_geometric_distribution():
    result = exact_extinction(network({"X": 3}, ("X -> 2 X", 0.8), ("X -> 0", 1)), "any")
    assert result.counts.max() > 50  # Far beyond the first guess at the bounds.
    assert result.mean_time == pytest.approx(1 / 0.2, rel=1e-4)
    np.testing.assert_allclose(result.distribution, 0.2 * 0.8 ** (result.counts[:, 0] - 1), atol=1e-5)


@pytest.mark.parametrize("start", [1, 4])
def test_pure_death(start):
    result = exact_extinction(network({"X": start}, ("X -> 0", 2)), "any")
    assert (result.mean_time, result.time_from_start) == pytest.approx((0.5, sum(0.5 / (n + 1) for n in range(start))))


@pytest.mark.parametrize(("size", "amplitude", "period"), [(8, 0.5, 3), (40, 0.3, 20), (40, 0.9, 5), (30, 0.2, 100)])
def test_driven_rate_is_the_floquet_exponent(size, amplitude, period):
    n, steps = np.arange(1, 2 * size + 30), 600
    down, monodromy = 0.5 * n + n * (n - 1) / size, np.eye(n.size)
    for time in (np.arange(steps) + 0.5) / steps:
        up = n * (1 + amplitude * np.sin(2 * np.pi * time + 1)) * (n < n[-1])
        monodromy = (
            expm((np.diag(up[:-1], -1) + np.diag(down[1:], 1) - np.diag(up + down)) * period / steps) @ monodromy
        )
    expected = -period / np.log(np.abs(np.linalg.eigvals(monodromy)).max())
    driven = logistic(1, 0.5, size, amplitude=amplitude, period=period, phase=1)
    assert exact_extinction(driven, "any").mean_time == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("species", "rows", "reason"),
    [
        ({"X": 5}, [("2 X -> X", 1)], "No sequence of reactions"),
        ({"X": 5}, [("2 X -> 0", 1), ("3 X -> 0", 1)], "is infinite"),
        ({"X": 5}, [("X -> 2 X", 2), ("X -> 0", 1)], "does not stay below|infinite or above"),
        ({"X": 5000}, [("X -> 2 X", 1), ("X -> 0", 0.5), ("2 X -> X", 1e-4)], "above 1e290"),
    ],
)
def test_hopeless_cases_say_why(species, rows, reason):
    with pytest.raises(ComputationError, match=reason):
        exact_extinction(network(species, *rows), "any")
