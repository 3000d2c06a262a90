"""Swailem and Täuber, Phys. Rev. E 107, 064144 (2023), Sec. II: the rate equations."""

import numpy as np

from econoise.kit.claims import Finding, below, claim, near
from econoise.kit.estimates import Estimate, first_crossing, peak
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey
from econoise.papers.swailem.readings.lattice import relative_periods
from econoise.papers.swailem.readings.mean_field import approximation_errors, late_spectrum, sawtooth_fit, time_average

_ON_A_LINE = "Spectral lines fall on the frequencies of the transform."
_TWO_LINES = near(1, 0.005, "A tenth of the distance between the lines for K̄ and K*.")


def _repeat(point: Result) -> int:
    """The fewest periods after which the state returns; 0 if that takes more than 64."""
    states = np.log(point["strobe"][["predator", "prey"]].to_numpy())
    return next((n for n in range(1, 65) if np.abs(states[n:] - states[:-n]).max() < 1e-4), 0)


@claim(
    "fig02",
    "At T_k = 60 the densities repeat after four switching periods.",
    "time after which the state returns",
    near(240, 0, "A whole number of periods."),
)
def period_quadrupling(attractor: Result) -> Estimate:
    return Estimate(60 * _repeat(attractor.at(period=60)))


@claim(
    "fig02",
    "At T_k = 80 the rate equations' period doubles.",
    "largest Lyapunov exponent, per period",
    below(0, "Any stable periodic orbit has a negative exponent."),
)
def period_doubling_at_80(attractor: Result) -> Finding:
    point = attractor.at(period=80)
    row, strobe = point["averages"].iloc[0], np.log(point["strobe"]["predator"].to_numpy())
    return Finding(
        Estimate(row["lyapunov"], row["lyapunov_error"]),
        f"The motion is chaotic. It {'does' if _repeat(point) else 'does not'} repeat within 64 periods, and an error "
        f"grows tenfold in {np.log(10) / row['lyapunov']:.0f} of them. Periods tend to alternate (correlation "
        f"{np.corrcoef(strobe[1:], strobe[:-1])[0, 1]:.2f}), which looks like doubling in a short trace.",
    )


def _top_period(point: Result, species: int, longer_than: float = 0) -> Estimate:
    periods, amplitudes = late_spectrum(point)
    return Estimate(periods[np.where(periods > longer_than, amplitudes[species], 0).argmax()])


@claim(
    "fig03", "At T_k = 60 the highest peak is at period 120.", "the prey's strongest period", near(120, 0.1, _ON_A_LINE)
)
def highest_peak_at_120(mean_field: Result) -> Estimate:
    return _top_period(mean_field.at(period=60), 1)


@claim(
    "fig03",
    "At T_k = 60 there is a smaller peak at period 240.",
    "the prey's strongest period above 120",
    near(240, 0.1, _ON_A_LINE),
)
def smaller_peak_at_240(mean_field: Result) -> Estimate:
    return _top_period(mean_field.at(period=60), 1, longer_than=121)


@claim(
    "fig03",
    "At a longer T_k the highest peak is at T_k/3.",
    "the prey's strongest period at T_k = 200",
    near(200 / 3, 0.1, _ON_A_LINE),
)
def third_harmonic(mean_field: Result) -> Estimate:
    return _top_period(mean_field.at(period=200), 1)


@claim(
    "fig04",
    "Fast switching acts like the fixed harmonic mean K̄.",
    "mean predator density at the shortest period, over that at K̄",
    _TWO_LINES,
)
def harmonic_mean_when_fast(mean_field_means: Result) -> Estimate:
    model = PredatorPrey.of(mean_field_means.parameters)
    return Estimate(mean_field_means["averages"]["predator"].iloc[0] / model.coexistence(model.harmonic_capacity)[0])


@claim(
    "fig04",
    "Slow switching acts like the fixed K* of Eq. 9.",
    "mean predator density at the longest period, over that at K*",
    _TWO_LINES,
)
def effective_capacity_when_slow(mean_field_means: Result) -> Estimate:
    model = PredatorPrey.of(mean_field_means.parameters)
    return Estimate(mean_field_means["averages"]["predator"].iloc[-1] / model.coexistence(model.slow_capacity)[0])


@claim(
    "fig04",
    "The mean prey density is μ/λ at every period.",
    "largest relative deviation",
    below(0.005, "As for the predators' lines."),
)
def prey_mean_is_constant(mean_field_means: Result) -> Estimate:
    stationary = PredatorPrey.of(mean_field_means.parameters).coexistence(1)[1]
    return Estimate((mean_field_means["averages"]["prey"] / stationary - 1).abs().max())


@claim(
    "fig04",
    "The predators' mean has a resonance spike where T_k is close to τ.",
    "T_k/τ at the spike",
    near(1, 0.25, "Closer to τ than to its neighbouring multiples, by a wide margin."),
)
def resonance_spike(mean_field_means: Result) -> Estimate:
    return Estimate(peak(relative_periods(mean_field_means), mean_field_means["averages"]["predator"].to_numpy()))


@claim(
    "fig05",
    "At K = 10 the prey's time average is 1.00246.",
    "mean over t ≤ 2000",
    near(1.00246, 0.000005, "The last printed digit. The paper does not give the window."),
)
def static_prey_average(fixed_capacity: Result) -> Estimate:
    return Estimate(time_average(fixed_capacity, "prey"))


_ALPHA = near(0.00125, 0.000005, "The last printed digit.")


@claim("fig06", "The prey's sawtooth has the slope α = 0.00125.", "α from Eq. 18", _ALPHA)
def predicted_slope(fast_switching: Result) -> Estimate:
    return Estimate(PredatorPrey.of(fast_switching.parameters).fast_slope)


@claim(
    "fig06", "A linear fit to the integrated curve gives α = 0.00125.", "least-squares slope over one period", _ALPHA
)
def fitted_slope(fast_switching: Result, approximation: Result) -> Finding:
    slope, limit = sawtooth_fit(fast_switching)[0], PredatorPrey.of(fast_switching.parameters).fast_slope
    fastest = next(approximation.each())
    return Finding(
        Estimate(slope),
        f"The printed number is that of Eq. 18, the limit of fast switching. The fit lies {slope / limit - 1:.1%} "
        f"above it at T_k = 10, and {sawtooth_fit(fastest)[0] / limit - 1:.2%} at "
        f"T_k = {fastest.parameters['period']:g}.",
    )


@claim(
    "fig07",
    "The fast-switching solution is accurate when T_k√(λα) is small.",
    "largest relative r.m.s. error up to 0.5",
    below(0.01, "A tenth of the paper's bound for the whole range."),
)
def approximation_is_good_when_fast(approximation: Result) -> Estimate:
    scaled, errors = approximation_errors(approximation)
    return Estimate(errors[:, scaled <= 0.5].max())


@claim(
    "fig07",
    "The fast-switching solution's error stays below 10 % up to T_k√(λα) = 2.",
    "largest relative r.m.s. error up to 2",
    below(0.1, "The paper's bound."),
)
def approximation_error_bound(approximation: Result) -> Finding:
    scaled, errors = approximation_errors(approximation)
    model, worst = PredatorPrey.of(approximation.parameters), errors.max(0)
    resonance = scaled[0] * model.intrinsic_period / model.period
    return Finding(
        Estimate(worst[scaled <= 2 + 1e-9].max()),
        f"The paper does not give this figure's parameters. With those of Fig. 6 the resonance T_k = τ falls at "
        f"{resonance:.2f}, inside the range, and the error passes 10 % at {first_crossing(scaled, worst, 0.1):.2f}.",
    )
