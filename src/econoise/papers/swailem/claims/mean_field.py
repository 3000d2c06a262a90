"""Swailem and Täuber, Phys. Rev. E 107, 064144 (2023), Sec. II B and C: the rate equations."""

import numpy as np

from econoise.kit.claims import Accept, Finding, below, claim, near
from econoise.kit.estimates import Array, Estimate, jackknifed
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey
from econoise.papers.swailem.readings.lattice import relative_periods
from econoise.papers.swailem.readings.mean_field import late_spectrum, resonance, time_average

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
    control="fixed_capacity",
)
def period_quadrupling(attractor: Result) -> Estimate:
    return Estimate(60 * _repeat(attractor.at(period=60)))


@claim(
    "fig02",
    "At T_k = 80 the rate equations' period doubles.",
    "r.m.s. change of the log densities over two periods, over that over one",
    below(0.05, "A doubled orbit gives 0, and a twentieth would not show in the figure."),
    control="fixed_capacity",
)
def period_doubling_at_80(attractor: Result) -> Finding:
    point = attractor.at(period=80)
    states, row = np.log(point["strobe"][["predator", "prey"]].to_numpy()), point["averages"].iloc[0]
    changes = np.column_stack([((states[2:] - earlier) ** 2).sum(1) for earlier in (states[:-2], states[1:-1])])
    ratio = jackknifed(lambda m: np.sqrt((m[0] + 1e-12) / (m[1] + 1e-12)), changes)  # A state at rest gives 1.
    chaos = (
        f"The motion is chaotic, with a Lyapunov exponent of {row['lyapunov']:.2f} ± {row['lyapunov_error']:.2f} a "
        "period. High and low periods tend to alternate, which looks like doubling in a short trace."
    )
    return Finding(ratio, chaos if row["lyapunov"] > 0 else "")


def _top_periods(point: Result, longer_than: float = 0) -> Array:
    """By species."""
    periods, amplitudes = late_spectrum(point)
    return periods[np.where(periods > longer_than, amplitudes, 0).argmax(1)]


def _furthest(values: Array, target: float) -> Estimate:
    return Estimate(values[np.abs(values - target).argmax()])


_EITHER = "of the species that is further off"


@claim(
    "fig03",
    "At T_k = 60 the highest peak is at period 120.",
    f"the strongest period, {_EITHER}",
    near(120, 0.1, _ON_A_LINE),
    control="milder_seasons",
)
def highest_peak_at_120(mean_field: Result) -> Estimate:
    return _furthest(_top_periods(mean_field.at(period=60)), 120)


@claim(
    "fig03",
    "At T_k = 60 there is a smaller peak at period 240.",
    "the amplitude at 240 over that at 120; the lesser of the two species",
    Accept(0.01, 1, "Smaller, but a hundredth at least, or it would not show."),
    control="only_doubled",
)
def smaller_peak_at_240(mean_field: Result) -> Estimate:
    periods, amplitudes = late_spectrum(mean_field.at(period=60))
    return Estimate((amplitudes[:, periods == 240] / amplitudes[:, periods == 120]).min())


@claim(
    "fig03",
    "At a longer T_k the highest peak is at T_k/3.",
    f"T_k over the strongest period, {_EITHER}",
    near(3, 0.01, _ON_A_LINE),
    control="shorter_period",
)
def third_harmonic(longer_periods: Result, *, third_period: float = 200) -> Finding:
    predator, prey = harmonics = third_period / _top_periods(longer_periods.at(period=third_period))
    note = f"At T_k = {third_period:g} the predators' peak is at T_k/{predator:.3g}, and the prey's at T_k/{prey:.3g}."
    return Finding(_furthest(harmonics, 3), note)


@claim(
    "fig04",
    "Fast switching acts like the fixed harmonic mean K̄.",
    "mean predator density at the shortest period, over that at K̄",
    _TWO_LINES,
    control="slow_end",
)
def harmonic_mean_when_fast(mean_field_means: Result, *, end: int = 0) -> Estimate:
    model = PredatorPrey.of(mean_field_means.parameters)
    return Estimate(mean_field_means["averages"]["predator"].iloc[end] / model.coexistence(model.harmonic_capacity)[0])


@claim(
    "fig04",
    "Slow switching acts like the fixed K* of Eq. 9.",
    "mean predator density at the longest period, over that at K*",
    _TWO_LINES,
    control="fast_end",
)
def effective_capacity_when_slow(mean_field_means: Result, *, end: int = -1) -> Estimate:
    model = PredatorPrey.of(mean_field_means.parameters)
    return Estimate(mean_field_means["averages"]["predator"].iloc[end] / model.coexistence(model.slow_capacity)[0])


@claim(
    "fig04",
    "The mean prey density is μ/λ at every period.",
    "largest relative deviation",
    below(0.005, "As for the predators' lines."),
    control="unsettled",
)
def prey_mean_is_constant(mean_field_means: Result) -> Estimate:
    stationary = PredatorPrey.of(mean_field_means.parameters).coexistence(1)[1]
    return Estimate((mean_field_means["averages"]["prey"] / stationary - 1).abs().max())


@claim(
    "fig04",
    "The predators' mean has a resonance spike where T_k is close to τ.",
    "T_k/τ at the spike",
    near(1, 0.25, "Closer to τ than to its neighbouring multiples, by a wide margin."),
    control="fixed_capacity",
)
def resonance_spike(mean_field_means: Result) -> Estimate:
    return Estimate(resonance(relative_periods(mean_field_means), mean_field_means["averages"]["predator"].to_numpy()))


@claim(
    "fig05",
    "At K = 10 the prey's time average is 1.00246.",
    "mean over the run",
    near(1.00246, 0.000005, "The last printed digit."),
    control="predation_a_little_off",
)
def static_prey_average(fixed_capacity: Result) -> Estimate:
    return Estimate(time_average(fixed_capacity, "prey"))
