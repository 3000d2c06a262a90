"""Swailem and Täuber (2023), Sec. III A, B and E: the period of the lattice's densities."""

from collections.abc import Sequence

import numpy as np

from econoise.kit.claims import Finding, above, below, claim, near
from econoise.kit.estimates import Array, Estimate, jackknifed
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey
from econoise.papers.swailem.readings import lattice

_DOUBLING = "amplitude at 2T_k, less the background beside it, over that at T_k"
_NONE = below(0.02, "A fiftieth is invisible in a spectrum.")


def _strongest(periods: Array, amplitudes: Array, target: float) -> Estimate:
    """The strongest period of whichever series is furthest from the target."""
    return jackknifed(lambda m: max(periods[m.argmax(-1)].flat, key=lambda top: abs(top - target)), amplitudes)


@claim(
    "fig10",
    "The lattice oscillates at the switching period.",
    "the strongest period; the furthest off, of both species at both λ",
    near(100, 1, "The nearest other frequency is ten steps away."),
    control="period_a_little_off",
)
def oscillates_with_the_season(densities: Result) -> Estimate:
    runs = np.stack([lattice.late(lattice.all_densities(point)) for point in densities.each("predation")], 1)
    return _strongest(*lattice.spectrum(densities, runs), 100)


def _doubling(seasons: Result, times: Sequence[int], excess: str = "keep") -> list[Estimate]:
    """By species, for seasons that last these two times. A species that has died out has none."""
    point = seasons.at(time_low=times[0], time_high=times[1], excess=excess, capacity_low=1)
    periods, amplitudes = lattice.spectrum(point, lattice.late(lattice.densities(point)))
    period = PredatorPrey.of(point.parameters).period
    doubled, single = (int(np.abs(periods - each).argmin()) for each in (2 * period, period))

    def ratio(m: Array) -> float:
        # A drift, as where prey slowly fill a lattice without predators, raises all long periods together.
        return float((m[doubled] - (m[doubled - 1] + m[doubled + 1]) / 2) / max(m[single], 1e-9))

    return [jackknifed(ratio, amplitudes[:, species]) for species in range(2)]


@claim(
    "fig10",
    "Noise washes out the period doubling that the rate equations show at T_k = 60 and 80.",
    f"{_DOUBLING}; the greatest of both species at both periods",
    _NONE,
    control="seasons_that_double",
)
def no_doubling_on_the_lattice(seasons: Result, *, equal: Sequence[Sequence[int]] = ((30, 30), (40, 40))) -> Estimate:
    return max(ratio for times in equal for ratio in _doubling(seasons, times))


@claim(
    "fig10",
    "If the individuals above a lowered capacity are removed, the lattice's period doubles.",
    f"{_DOUBLING}; the greater of the two species",
    above(0.1, "A tenth is plain to see in a trace."),
    control="excess_kept",
)
def doubling_under_culling(seasons: Result, *, culled_period: int = 100, excess: str = "cull") -> Estimate:
    return max(_doubling(seasons, (culled_period // 2,) * 2, excess))


@claim(
    "fig20",
    "With T− = 100 and T+ = 10 the period doubles, to 220.",
    "the strongest period, of the species that is further off",
    near(220, 1, "The nearest other frequency is twenty steps away."),
    control="equal_seasons",
)
def asymmetric_doubling(asymmetric: Result) -> Estimate:
    return _strongest(*lattice.spectrum(asymmetric, lattice.densities(asymmetric)[..., 1:]), 220)


@claim(
    "fig20",
    "Where T+/T− is too small or too large, the period does not double.",
    f"{_DOUBLING} at T− = 100; the greatest of both species at both ends",
    _NONE,
    control="seasons_that_double",
)
def no_doubling_at_extreme_ratios(seasons: Result, *, extremes: Sequence[int] = (2, 100)) -> Finding:
    kept = {high: lattice.survived(seasons.at(time_low=100, time_high=high)).sum() for high in extremes}
    listed = ", and ".join(f"{count} at T+ = {high}" for high, count in kept.items())
    return Finding(
        max(ratio for high in extremes for ratio in _doubling(seasons, (100, high))),
        f"Of {seasons.replicates} runs, those that keep their predators are {listed}.",
    )
