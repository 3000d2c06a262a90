"""Swailem and Täuber (2023), Figs. 11 and 12: the lattice as predation grows."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from econoise.kit.claims import Accept, Finding, above, below, claim
from econoise.kit.estimates import Array, Estimate, mean, proportion, whole_cycles
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey
from econoise.papers.swailem.readings import lattice

_DIRECTION = "The statement gives a direction only."
_SWITCHING, _STATIC = 1, 10
"""The lower capacity."""


def _points(weak: Result, strong: Result, capacity_low: int) -> list[Result]:
    return [point for study in (weak, strong) for point in study.at(capacity_low=capacity_low).each("predation")]


def _curve(points: list[Result], statistic: Callable[[Array], Array], up_to: float) -> dict[float, Estimate]:
    """By λ, a statistic of the late densities of each run whose predators survive, where at least two do.

    The points share their draws. Ratios are taken as if they did not, which overstates the error of like points.
    """
    kept = (p for p in points if p.parameters["predation"] <= up_to and lattice.survived(p).sum() > 1)
    return {p.parameters["predation"]: mean(statistic(lattice.late(lattice.densities(p)))) for p in kept}


def _steepest_rise(curve: dict[float, Estimate]) -> tuple[Estimate, float]:
    """The largest ratio to the value at the next lower λ, and the λ at which it is found."""
    return max((curve[later].over(curve[earlier]), later) for earlier, later in pairwise(curve))


@claim(
    "fig11",
    "Where both species coexist, switching raises their maxima markedly.",
    "the least ratio of switching to static maxima, over both species and λ ≤ 6σ",
    above(1.1, "Markedly is by a tenth at least."),
    control="no_switching",
)
def switching_raises_the_maxima(weak_predation: Result, strong_predation: Result, *, low: int = _SWITCHING) -> Finding:
    ratios: dict[float, list[Estimate]] = {}
    for highest in (lambda runs: runs[:, 0].max(1), lambda runs: runs[:, 1].max(1)):
        switching, static = (_curve(_points(weak_predation, strong_predation, k), highest, 0.6) for k in (low, _STATIC))
        for predation in sorted(switching.keys() & static.keys()):
            ratios.setdefault(predation, []).append(switching[predation].over(static[predation]))
    listed = "; ".join(f"{a.value:.2f} and {b.value:.2f} at {predation:g}" for predation, (a, b) in ratios.items())
    return Finding(min(map(min, ratios.values())), f"For predators and prey, by λ: {listed}.")


@claim(
    "fig11",
    "For smaller predation rates, the late predator density falls as λ grows.",
    "largest ratio of the mean density to that at the next lower λ, with and without switching",
    below(1, _DIRECTION),
    control="near_threshold",
)
def predators_thin_out(weak_predation: Result, strong_predation: Result, *, smaller: float = 0.5) -> Finding:
    points = (_points(weak_predation, strong_predation, low) for low in (_SWITCHING, _STATIC))
    curves = (_curve(own, lambda runs: runs[:, 0].mean(1), smaller) for own in points)
    ratio, predation = max(_steepest_rise(curve) for curve in curves if len(curve) > 1)
    return Finding(ratio, f"That ratio is found at λ = {predation:g}.")


def _overkill(weak: Result, strong: Result, capacity_low: int) -> Finding:
    """The mean λ at which a run's predators die out: the area under the survival curve (Spearman–Kärber)."""
    points = _points(weak, strong, capacity_low)
    predation = np.array([point.parameters["predation"] for point in points])
    alive = np.array([lattice.survived(point).mean() for point in points])
    # Survival falls steadily with λ, so only the two points around the threshold are uncertain.
    errors = sorted(proportion(share * strong.replicates, strong.replicates).error for share in alive)[-2:]
    shares = ", ".join(f"{share:.0%} at {lam:g}" for lam, share in zip(predation, alive, strict=True) if lam >= 0.5)
    threshold = Estimate(predation[0] + np.trapezoid(alive, predation), np.diff(predation).max() * math.hypot(*errors))
    return Finding(threshold, f"Runs that keep their predators: {shares}.")


_OVERKILL = "λ at which half the runs lose their predators by step 5000"
_SCAN = "The paper's bracket, widened by one step of 0.1 in λ, since it rests on single runs."


@claim(
    "fig11",
    "At fixed K the predators die out for λ > 6σ.",
    _OVERKILL,
    Accept(0.5, 0.8, _SCAN),
    counted=True,
    control="rates_off",
)
def static_extinction_threshold(weak_predation: Result, strong_predation: Result) -> Finding:
    return _overkill(weak_predation, strong_predation, _STATIC)


@claim(
    "fig12",
    "With switching the predators survive at λ = 0.8, and not at 0.9.",
    _OVERKILL,
    Accept(0.7, 1, _SCAN),
    counted=True,
    control="no_switching",
)
def switching_extinction_threshold(
    weak_predation: Result, strong_predation: Result, *, low: int = _SWITCHING
) -> Finding:
    return _overkill(weak_predation, strong_predation, low)


@claim(
    "fig11",
    "Switching moves the predators' extinction to higher λ.",
    "the shift in λ",
    above(0.05, "Half a step of the scan."),
    counted=True,
    control="no_switching",
)
def switching_delays_extinction(weak_predation: Result, strong_predation: Result, *, low: int = _SWITCHING) -> Estimate:
    switching, static = (_overkill(weak_predation, strong_predation, k).estimate for k in (low, _STATIC))
    return switching.minus(static)


@claim(
    "fig12",
    "The closed orbit shrinks as λ grows.",
    "largest ratio of the orbit's r.m.s. size to that at the next lower λ, up to 0.8",
    below(1, _DIRECTION),
    control="no_switching",
)
def orbits_shrink(
    weak_predation: Result, strong_predation: Result, *, low: int = _SWITCHING, mean_cycle: bool = False
) -> Finding:
    period = int(PredatorPrey.of(weak_predation.parameters).period)

    def size(runs: Array) -> Array:
        if mean_cycle:
            runs = whole_cycles(runs, period).reshape(len(runs), 2, -1, period).mean(2)
        return np.asarray(np.sqrt(runs.var(-1).sum(-1)))

    curve = _curve(_points(weak_predation, strong_predation, low), size, 0.8)
    listed = ", ".join(f"{size.value:.2f} at {predation:g}" for predation, size in curve.items())
    return Finding(_steepest_rise(curve)[0], f"The size by λ: {listed}.")
