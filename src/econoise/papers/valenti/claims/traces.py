"""Valenti, Fiasconaro and Spagnolo, Figs. 3 to 6: the two densities over time."""

import numpy as np

from econoise.kit.claims import above, claim, near
from econoise.kit.estimates import Array, Estimate, jackknifed, mean, proportion
from econoise.kit.results import Result
from econoise.papers.competition.readings import by_period, imbalance

# x + y stays near 1, so x and y are anticorrelated under any noise. What the season adds is the rhythm.
_SWING = "how far the mean of |x − y|/(x + y) swings with the season, at ω0, after the first period"
_VISIBLE = above(0.1, "Within a tenth of each other, the species look alike.")
_EXCLUDED = "share of runs in which one species stays below a thousandth of the other in the last period"
_MOST_RUNS = above(0.5, "The figure shows one run, which should be typical.")


def _rhythm(point: Result) -> Array:
    """The complex amplitude at ω0 of the gap between the species, by run."""
    gap = np.abs(imbalance(point))[:, 1:].mean(1)
    return 2 * np.fft.rfft(gap, norm="forward")[:, 1]


def _swing(point: Result) -> Estimate:
    return jackknifed(lambda m: 2 * float(np.abs(m)), _rhythm(point))


@claim(
    "fig03",
    "At τ_c = 20 and σ = 1e-4 the species oscillate against each other with the season's period.",
    _SWING,
    _VISIBLE,
    control="no_drive",
)
def anticorrelated_in_weak_colour(traces_20: Result) -> Estimate:
    return _swing(traces_20.at(noise=1e-4))


@claim(
    "fig03",
    "Which species dominates changes at random from one season to the next.",
    "how often the lead changes in the half of a period in which the species are closest, less in the other half",
    near(0.5, 0.4, "A lead that never changes, or ignores the season, gives 0; one that strictly alternates gives 1."),
    control="no_drive",
)
def dominance_changes_at_random(traces_20: Result) -> Estimate:
    point = traces_20.at(noise=1e-4)
    leads = imbalance(point)[:, 1:] > 0
    samples, widest = leads.shape[2], -np.angle(_rhythm(point).mean()) / (2 * np.pi)
    first = round((widest + 0.25) * samples) % samples
    looks = leads.reshape(point.replicates, -1)[:, np.arange(first, leads[0].size, samples / 2).astype(int)]
    changes = looks[:, 1:] != looks[:, :-1]
    return mean(changes[:, ::2].mean(1) - changes[:, 1::2].mean(1))


@claim(
    "fig04",
    "At τ_c = 2e3 the species oscillate against each other with the season's period, up to σ = 1e-2.",
    f"{_SWING}; the lesser of σ = 1e-4 and 1e-2",
    _VISIBLE,
    control="no_drive",
)
def anticorrelated_up_to_stronger_noise(traces_2e3: Result) -> Estimate:
    return min(_swing(traces_2e3.at(noise=noise)) for noise in (1e-4, 1e-2))


@claim("fig05", "At τ_c = 2e6 that oscillation is there at σ = 10.", _SWING, _VISIBLE, control="no_drive")
def anticorrelated_at_2e6(traces_2e6: Result) -> Estimate:
    return _swing(traces_2e6.at(noise=10))


@claim("fig06", "At τ_c = 2e9 that oscillation is there at σ = 1e7.", _SWING, _VISIBLE, control="no_drive")
def anticorrelated_at_2e9(traces_2e9: Result) -> Estimate:
    return _swing(traces_2e9.at(noise=1e7))


def _correlation(point: Result) -> Estimate:
    x, y = (series[:, 1:].reshape(point.replicates, -1) for series in by_period(point))
    return mean(np.array([np.corrcoef(a, b)[0, 1] for a, b in zip(x, y, strict=True)]))


@claim(
    "fig05",
    "At τ_c = 2e6 and 2e9, faint noise leaves the species to coexist and move together.",
    "correlation of x with y at σ = 1e-12, after the first period; the lesser of the two",
    above(0.9, "The two curves should lie on each other."),
    control="short_memory",
)
def correlated_in_faint_noise(traces_2e6: Result, traces_2e9: Result) -> Estimate:
    return min(_correlation(study.at(noise=1e-12)) for study in (traces_2e6, traces_2e9))


def _excluded(point: Result) -> Estimate:
    x, y = (series[:, -1] for series in by_period(point))
    return proportion(((x < 1e-3 * y).all(1) | (y < 1e-3 * x).all(1)).sum(), point.replicates)


@claim("fig05", "At τ_c = 2e6 and σ = 1e5 one species dies out.", _EXCLUDED, _MOST_RUNS, True, control="weaker_noise")
def exclusion_at_2e6(exclusion: Result) -> Estimate:
    return _excluded(exclusion.at(correlation_time=2e6))


@claim("fig06", "At τ_c = 2e9 and σ = 1e12 one species dies out.", _EXCLUDED, _MOST_RUNS, True, control="weaker_noise")
def exclusion_at_2e9(exclusion: Result) -> Estimate:
    return _excluded(exclusion.at(correlation_time=2e9))
