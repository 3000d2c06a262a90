"""Swailem and Täuber (2023), Sec. III D: waves and correlations on the lattice."""

import numpy as np

from econoise.kit.claims import Accept, above, below, claim, near
from econoise.kit.estimates import Array, Estimate, first_crossing, jackknifed, mean, peak, proportion, transform
from econoise.kit.results import Result
from econoise.papers.swailem.readings import lattice

_PEAK = "period at which the transform of C_aa is greatest"
_BROAD = "A tenth: the peak of a damped oscillation is broad."


@claim(
    "fig16",
    "At T_k = 10 only a few predators are left at t = 23, as sources of waves.",
    "share of sites that hold a predator, over all runs",
    below(0.05, "Well separated patches."),
)
def few_sources(wave_sources: Result) -> Estimate:
    return mean(wave_sources.at(period=10)["occupancy"].query("time == 23")["predator"].to_numpy())


@claim(
    "fig18",
    "At T_k = 30 a single patch of predators survives the first seasons.",
    "mean number of patches, as −ln of the share of runs with none at t = 45",
    Accept(0.15, 3.5, "For these means of a Poisson number, at least one run in ten has exactly one."),
    counted=True,
)
def single_source(wave_sources: Result) -> Estimate:
    lost = proportion((~lattice.survived(wave_sources.at(period=30))).sum(), wave_sources.replicates)
    return Estimate(-np.log(lost.value), np.divide(lost.error, lost.value))


def _peak_period(study: Result) -> Estimate:
    periods = lattice.correlation_periods(study)
    return jackknifed(lambda m: peak(periods, transform(m, periods)), lattice.time_correlation(study, "aa"))


@claim("fig17", "At T_k = 10 the correlations oscillate with period 2T_k.", _PEAK, near(20, 2, _BROAD))
def doubled_period_at_10(correlations_10: Result) -> Estimate:
    return _peak_period(correlations_10)


@claim("fig19", "At T_k = 30 the correlations oscillate with period 2T_k.", _PEAK, near(60, 6, _BROAD))
def doubled_period_at_30(correlations_30: Result) -> Estimate:
    return _peak_period(correlations_30)


def _remainder(study: Result) -> Estimate:
    return jackknifed(lambda m: np.abs(m[40:101]).max() / m[0], lattice.time_correlation(study, "aa"))


@claim(
    "fig17",
    "At T_k = 10 the correlations have decayed after about 40 steps.",
    "largest |C_aa| from lag 40 to 100, over C_aa(0)",
    below(0.05, "A twentieth reads as zero in the figure."),
)
def quick_decay(correlations_10: Result) -> Estimate:
    return _remainder(correlations_10)


@claim(
    "fig19",
    "At T_k = 30 the correlations decay much more slowly.",
    "what is left from lag 40 to 100, at T_k = 30 over that at 10",
    above(2, "Twice as much is plain to see."),
)
def slower_decay(correlations_10: Result, correlations_30: Result) -> Estimate:
    return _remainder(correlations_30).over(_remainder(correlations_10))


def _range(study: Result) -> Estimate:
    runs = lattice.space_correlation(study, "bb", 1000)
    return jackknifed(lambda m: first_crossing(np.arange(m.size), m / m[0], 0.1), runs)


@claim(
    "fig17",
    "At T_k = 10 spatial correlations reach only a few sites.",
    "distance at which C_bb has fallen to a tenth",
    below(10, "A few is fewer than ten."),
)
def short_range(correlations_10: Result) -> Estimate:
    return _range(correlations_10)


@claim(
    "fig17",
    "The limit on a site makes the cross-correlation negative at short distance.",
    "C_ab(0)",
    below(0, "The statement gives a sign only."),
)
def negative_cross_correlation(correlations_10: Result) -> Estimate:
    return mean(lattice.space_correlation(correlations_10, "ab", 1000)[:, 0])


@claim(
    "fig19",
    "At T_k = 30 spatial correlations reach further.",
    "distance at which C_bb has fallen to a tenth, at T_k = 30 over that at 10",
    above(1, "The statement gives a direction only."),
)
def longer_range(correlations_10: Result, correlations_30: Result) -> Estimate:
    return _range(correlations_30).over(_range(correlations_10))


@claim(
    "fig19",
    "The spatial correlations pair up: t0 = 990 is like 1015, and 1000 is like 1005.",
    "r.m.s. distance between the normalised C_bb within those pairs, over that across them",
    below(1, "Each curve should be nearer to its partner than to the others."),
)
def delayed_response(correlations_30: Result) -> Estimate:
    runs = np.stack([lattice.space_correlation(correlations_30, "bb", t) for t in (990, 1015, 1000, 1005)], axis=1)

    def contrast(means: Array) -> float:
        curves = means / means[:, :1]
        distance = np.sqrt(((curves[:, None] - curves[None]) ** 2).mean(-1))
        return float((distance[0, 1] + distance[2, 3]) / 2 / distance[:2, 2:].mean())

    return jackknifed(contrast, runs)
