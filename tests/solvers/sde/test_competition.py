from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from econoise import ComputationError
from econoise.models.competition import DoubleWell
from econoise.solvers.sde.competition import Competition
from econoise.solvers.sde.double_well import WellPath, heun
from econoise.solvers.sde.noise import noise_step
from tests.helpers import assert_mean, order_of_convergence


def final_state(noise, betas, normals, step, start=0.3):
    paths = Competition([noise], 1.0, 1.0, start, step, np.random.default_rng(0))
    paths.advance(betas, 1, normals)
    return paths.advance(betas[:1], 1, normals[:1])[:, 0, 0]


def test_second_order_without_noise():
    def slope(t, z):
        return z * (1 - z - (1 + 0.5 * np.sin(t)) * z[::-1]) + z * [0.2, 0]

    exact = solve_ivp(slope, (0, 8), [0.3, 0.3], rtol=1e-12, atol=1e-14).y[:, -1]
    steps, errors = 8 / 2 ** np.arange(6, 10), []
    for step in steps:
        middles = np.arange(step / 2, 8, step)
        push = np.tile([0.2 * np.sqrt(step), 0, 0, 0], (middles.size, 1))  # A smooth "noise" parts x from y.
        errors.append(
            np.abs(final_state(noise_step(1, 0, step, False), 1 + 0.5 * np.sin(middles), push, step) - exact).max()
        )
    assert order_of_convergence(steps, errors) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("ito", [True, False])
def test_strong_order_one_against_the_exact_logistic_solution(ito, rng):
    fine, strength, levels, errors = 2**14, 0.3, 2 ** np.arange(4, 9), []
    for _ in range(100):
        normals = rng.normal(size=(fine, 4))
        wiener = np.append(0, normals[:, 0].cumsum()) * np.sqrt(2 / fine)
        growth = np.exp((1 - ito * strength / 2) * np.linspace(0, 2, fine + 1) + np.sqrt(strength) * wiener)
        exact = growth[-1] / (1 / 0.3 + np.trapezoid(growth, dx=2 / fine))
        coarse = [normals.reshape(n, -1, 4).sum(1) * np.sqrt(n / fine) for n in levels]
        ends = [final_state(noise_step(strength, 0, 2 / len(g), ito), np.zeros(len(g)), g, 2 / len(g)) for g in coarse]
        errors.append(np.abs(np.array(ends)[:, 0] - exact))
    assert order_of_convergence(2 / levels, np.mean(errors, 0)) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("correlation_time", "ito", "mean"), [(0, True, 0.8), (0, False, 1), (0.002, True, 1)])
def test_stationary_moments_follow_the_gamma_law(correlation_time, ito, mean, rng):
    paths = Competition([noise_step(0.4, correlation_time, 0.05, ito)], 1.0, 1.0, 1.0, 0.05, rng)
    x = paths.advance(np.zeros(2_000_000), 10_000)[:, 1:, 0]  # Ten relaxation times apart.
    assert_mean(x.ravel(), mean, slack=1e-3)
    assert_mean((x.ravel() - mean) ** 2, 0.2 * mean, slack=1e-3)
    assert_mean((x[0] - mean) * (x[1] - mean), 0)


@pytest.mark.parametrize("correlation_time", [2e-4, 2e-2, 0.2, 9.9, 10.1, 2e3, 2e9])
def test_noise_step_has_the_exact_ornstein_uhlenbeck_covariances(correlation_time):
    step = noise_step(3, correlation_time, 0.1, True)
    with localcontext(prec=80):
        tau, h = Decimal(correlation_time), Decimal("0.1")
        decay = (-h / tau).exp()
        exact = [
            3 / (2 * tau) * (1 - decay**2),
            3 * (h - 2 * tau * (1 - decay) + tau / 2 * (1 - decay**2)),
            3 * (1 - decay) ** 2 / 2,
            tau * (1 - decay),
        ]
    found = [
        step.kick**2 + step.residual_kick**2,
        step.direct**2 + step.residual**2,
        step.kick * step.direct + step.residual_kick * step.residual,
        step.memory,
    ]
    assert found == pytest.approx([float(value) for value in exact], rel=1e-9, abs=0)


@pytest.mark.parametrize(("tau", "strength", "variance"), [(0.02, 1, 10 - 0.03), (2e9, 4e16, 0.01 * 10**3 / 3)])
def test_simulated_noise_integral_at_both_ends_of_the_correlation_time(tau, strength, variance, rng):
    squares = []
    for _ in range(3000):  # Without growth, log x is the integral of the noise.
        paths = Competition([noise_step(strength, tau, 0.1, True)], 0.0, 1.0, 1.0, 0.1, rng)
        squares += list(np.log(paths.advance(np.zeros(200), 2)[:, 1, 0]) ** 2)
    assert_mean(squares, variance)


def test_densities_stay_positive_at_any_noise(rng):
    noises = [
        noise_step(10.0**power, 0, 0.1, ito) for ito, end in ((True, 13), (False, 3)) for power in range(-12, end)
    ]
    densities = Competition(noises, 1.0, 1.0, 0.5, 0.1, rng).advance(np.full(5000, 1.02), 500)
    assert np.isfinite(densities).all()
    assert densities.min() > 0


def test_a_lane_does_not_depend_on_the_others():
    noises = [noise_step(strength, 5, 0.1, True) for strength in np.geomspace(1e-6, 1, 150)]
    together, alone = (
        Competition(some, 1.0, 1.0, 0.5, 0.1, np.random.default_rng(1)).advance(np.full(500, 1.02), 50)
        for some in (noises, noises[-3:-2])
    )
    np.testing.assert_array_equal(together[..., -3], alone[..., 0])


def test_double_well_has_the_boltzmann_distribution(rng):
    well = DoubleWell(6.25e-3, 0.05, -0.01, drive=0, period=1000)
    path = WellPath(well, 6e-3, 200_000, 0.005, rng)
    beta = np.linspace(0.8, 1.18, 4001)
    expected = np.average((beta - 0.99) ** 2, weights=np.exp(-2 * well.potential(beta) / 6e-3))
    # β is averaged over each step, which takes a quarter of a step's variance away.
    assert_mean([np.mean((path.next_period() - 0.99) ** 2) for _ in range(40)], expected - 6e-3 * 0.005 / 4)


def test_double_well_converges_with_strong_order_one(rng):
    def end(normals):
        step = 1 / normals.size
        return heun(-1.0, 3 * step, np.full(normals.size, step), normals, np.sqrt(step), np.empty(1))

    levels, errors = 2 ** np.arange(5, 10), []
    for normals in rng.normal(size=(200, 2**14)):
        errors.append([abs(end(normals.reshape(n, -1).sum(1) * np.sqrt(n / 2**14)) - end(normals)) for n in levels])
    assert order_of_convergence(1 / levels, np.mean(errors, 0)) == pytest.approx(1, abs=0.15)


def test_double_well_reports_divergence(rng):
    with pytest.raises(ComputationError, match="Lower interaction_step"):
        WellPath(DoubleWell(6.25e-3, 0.05, -0.01, 0.1, 1000), 100, 100, 0.01, rng).next_period()
