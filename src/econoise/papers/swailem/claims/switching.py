"""Swailem and Täuber (2023), Sec. III C: fast and slow switching on the lattice."""

from collections.abc import Callable

import numpy as np

from econoise.kit.claims import Finding, above, below, claim, near
from econoise.kit.estimates import Array, Estimate, crossings, first_crossing, jackknifed, mean, peak, proportion
from econoise.kit.results import Result
from econoise.papers.swailem.readings import lattice

_SCATTER = "About the scatter of one run's mean over six short periods; the paper gives no error."


@claim(
    "fig13",
    "Fast switching looks like a constant environment.",
    "relative s.d. of the predator density at T_k = 10, in the second half of the run",
    below(0.1, "A ripple of a tenth still reads as constant."),
)
def fast_switching_looks_static(fast_lattice: Result) -> Estimate:
    predator = lattice.late(lattice.densities(fast_lattice))[:, 0]
    return mean(predator.std(1) / predator.mean(1))


@claim(
    "fig13",
    "At T_k = 460 it would take many cycles for the predators to die out.",
    "share of runs that lose them in the first cycle",
    below(0.5, "Most runs should at least outlast one."),
    counted=True,
)
def slow_switching_kills_slowly(slow_lattice: Result) -> Finding:
    last_seen = slow_lattice["runs"]["last_seen"]
    early = last_seen < 460
    return Finding(
        proportion(early.sum(), slow_lattice.replicates),
        "The first lean season meets the few predators of the starting state, which the paper does not give; they "
        f"last {last_seen[early].median():.0f} steps at the median, and the season 230. Of the {(~early).sum()} runs "
        f"that get through it, {lattice.survived(slow_lattice).sum()} keep their predators to the end.",
    )


def _deviation(statistic: Callable[[Array], float], switching: Result, static: Result, species: int) -> Estimate:
    """A statistic of the relative deviation from the static density, as a function of the period."""
    means, fixed = (lattice.long_time_means(study)[..., species] for study in (switching, static))
    runs = min(len(means), len(fixed))
    return jackknifed(lambda m: statistic(m[1:] / m[0] - 1), np.hstack([fixed[:runs], means[:runs]]))


def _curve(switching: Result, static: Result, species: int) -> tuple[Array, Array]:
    means, fixed = (lattice.long_time_means(study)[..., species].mean(0) for study in (switching, static))
    return lattice.relative_periods(switching), means / fixed - 1


@claim(
    "fig14",
    "The predator density differs from that at K̄ by at least 18.4 %.",
    "the smallest relative difference",
    near(0.184, 0.005, _SCATTER),
)
def predator_discrepancy(means_2_6: Result, static_3: Result) -> Finding:
    x, excess = _curve(means_2_6, static_3, 0)
    return Finding(
        _deviation(np.min, means_2_6, static_3, 0),
        f"The difference is smallest for the fastest switching, and stays above 18.4 % from T_k = "
        f"{first_crossing(x, excess, 0.184):.2f}τ on. A scan that began there would give the paper's number.",
    )


@claim(
    "fig14",
    "The prey density matches that at K̄ at T_k ≈ 2.2τ.",
    "T_k/τ at which the two last cross",
    near(2.2, 0.12, "How far the scatter of one run's mean, 0.5 %, moves the crossing."),
)
def prey_match_period(means_2_6: Result, static_3: Result) -> Finding:
    x, excess = _curve(means_2_6, static_3, 1)
    return Finding(
        _deviation(lambda d: crossings(x, d, 0)[-1], means_2_6, static_3, 1),
        f"The crossing is shallow: at 2.2τ the prey density is only {abs(np.interp(2.2, x, excess)):.1%} off. We "
        "take τ from the rate equations; the paper does not say how it found its own.",
    )


@claim(
    "fig14",
    "Below T_k = 2.2τ the prey density is off by up to 5.45 %.",
    "the largest relative difference below 2.2τ",
    near(0.0545, 0.005, _SCATTER),
)
def prey_discrepancy(means_2_6: Result, static_3: Result) -> Finding:
    x, excess = _curve(means_2_6, static_3, 1)
    start, end = crossings(x, excess, -0.0545)[[0, -1]]
    return Finding(
        _deviation(lambda d: np.abs(d[x < 2.2]).max(), means_2_6, static_3, 1),
        f"The prey density dips at the resonance. It is off by more than 5.45 % only between {start:.2f}τ and "
        f"{end:.2f}τ, which a coarse scan could miss.",
    )


@claim(
    "fig14",
    "Above T_k = 2.2τ the prey density stays within 10 %.",
    "the largest relative difference above 2.2τ",
    below(0.1, "The paper's bound."),
)
def prey_close_when_slow(means_2_6: Result, static_3: Result) -> Estimate:
    slow = lattice.relative_periods(means_2_6) > 2.2
    return _deviation(lambda d: np.abs(d[slow]).max(), means_2_6, static_3, 1)


@claim(
    "fig14",
    "The means have resonance-like extrema at T_k ≈ τ.",
    "T_k/τ at the predators' maximum",
    near(1, 0.25, "As for the rate equations."),
)
def lattice_resonance(means_2_6: Result, static_3: Result) -> Estimate:
    return _deviation(lambda d: peak(lattice.relative_periods(means_2_6), d), means_2_6, static_3, 0)


_AGREES = "Half the 10 % that the paper still calls satisfactory."


@claim(
    "fig15",
    "For K = 4 and 12 the prey density agrees with that at K̄ for all periods.",
    "the largest relative difference",
    below(0.05, _AGREES),
)
def prey_agree_at_large_capacity(means_4_12: Result, static_6: Result) -> Estimate:
    return _deviation(lambda d: np.abs(d).max(), means_4_12, static_6, 1)


@claim(
    "fig15",
    "For K = 4 and 12 the predator density misses that at K̄ for short periods.",
    "the relative difference at the shortest",
    above(0.05, _AGREES),
)
def predators_disagree_when_fast(means_4_12: Result, static_6: Result) -> Estimate:
    return _deviation(lambda d: abs(d[0]), means_4_12, static_6, 0)


@claim(
    "fig15",
    "For K = 4 and 12 the predator density approaches that at K̄ for T_k > τ.",
    "the largest relative difference above τ",
    below(0.05, _AGREES),
)
def predators_agree_when_slow(means_4_12: Result, static_6: Result) -> Estimate:
    slow = lattice.relative_periods(means_4_12) > 1
    return _deviation(lambda d: np.abs(d[slow]).max(), means_4_12, static_6, 0)
