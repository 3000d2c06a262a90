"""Swailem and Täuber (2023), Sec. III B and E: densities and thresholds on the lattice."""

import math
from itertools import pairwise

import numpy as np

from econoise.kit.claims import Accept, Finding, above, below, claim, near
from econoise.kit.estimates import Array, Estimate, jackknifed, mean, proportion
from econoise.kit.results import Result
from econoise.papers.swailem.readings import lattice

_DIRECTION = "The statement gives a direction only."
_DECAY_EXPONENT = 0.4505
"""At the threshold of directed percolation in two dimensions, the density falls as t to minus this."""
_SWITCHING, _STATIC = {"capacity_low": 1}, {"capacity_low": 10}


@claim(
    "fig08",
    "By t = 88 the predators have spread over almost the whole lattice.",
    "share of sites that hold a predator",
    above(0.75, "Three sites in four look like all of them."),
)
def predators_fill_the_lattice(first_season: Result) -> Estimate:
    return mean(first_season["occupancy"].query("time == 88")["predator"].to_numpy())


def _critical_predation(study: Result) -> Finding:
    """Where the predators' decay has the critical exponent. Its drift with the time window counts as error."""
    predation = study.values("predation")
    runs = study.by_run("densities", "predator").reshape(study.replicates, len(predation), -1)

    def threshold(densities: Array, end: int) -> float:
        early, late = (densities[:, stop // 2 : stop].mean(1) for stop in (end // 4, end))
        slope, intercept = np.polyfit(predation, late / early, 1)
        return float((4**-_DECAY_EXPONENT - intercept) / slope)

    steps = study.parameters["steps"]
    value, error = jackknifed(lambda m: threshold(m, steps), runs)
    drift = abs(value - threshold(runs.mean(0), steps // 2))
    note = f"The error joins {error:.1g} across runs and a drift of {drift:.1g} when the time window is halved."
    return Finding(Estimate(value, math.hypot(error, drift)), note)


_CRITICAL = "λ at which the predators decay as in directed percolation"


@claim("fig09", "At K = 1 predators need λ > 0.26(5).", _CRITICAL, near(0.26, 0.05, "The paper's uncertainty."))
def threshold_at_low_capacity(critical_low: Result) -> Finding:
    return _critical_predation(critical_low)


@claim(
    "fig09", "At K = 10 predators need λ > 0.01(0).", _CRITICAL, near(0.01, 0.005, "The last digit before the bracket.")
)
def threshold_at_high_capacity(critical_high: Result) -> Finding:
    return _critical_predation(critical_high)


@claim(
    "fig09",
    "At λ = 0.1, below the threshold for K−, switching keeps the predators alive.",
    "mean predator density after step 500, over all runs",
    above(0.01, "Hundreds of individuals on the lattice."),
)
def switching_sustains_predators(densities: Result) -> Estimate:
    return mean(lattice.all_densities(densities.at(predation=0.1))[:, 0, 500:-1].mean(1))


def _swing(point: Result) -> Estimate:
    """The r.m.s. distance of the late orbit from its centre."""
    return mean(np.sqrt(lattice.late(lattice.densities(point)).var(-1).sum(-1)))


@claim(
    "fig09",
    "The oscillation is much weaker at λ = 0.275 than at 0.1.",
    "r.m.s. size of the orbit at 0.275 over that at 0.1",
    below(0.75, "A quarter less is plain to see."),
)
def amplitude_drops_with_predation(densities: Result) -> Estimate:
    return _swing(densities.at(predation=0.275)).over(_swing(densities.at(predation=0.1)))


def _strongest_period(periods: Array, amplitudes: Array) -> Estimate:
    return jackknifed(lambda m: periods[m.argmax()], amplitudes)


def _late_spectrum(densities: Result) -> tuple[Array, Array]:
    point = densities.at(predation=0.1)
    return lattice.spectrum(point, lattice.late(lattice.densities(point)))


@claim(
    "fig10",
    "The lattice oscillates at the switching period.",
    "the predators' strongest period",
    near(100, 1, "The nearest other frequency is ten steps away."),
)
def oscillates_with_the_season(densities: Result) -> Estimate:
    periods, amplitudes = _late_spectrum(densities)
    return _strongest_period(periods, amplitudes[:, 0])


@claim(
    "fig10",
    "Noise washes out the period doubling of the rate equations.",
    "the prey's amplitude at 2T_k over that at T_k",
    below(0.02, "A fiftieth is invisible in the figure."),
)
def no_doubling_on_the_lattice(densities: Result) -> Estimate:
    periods, amplitudes = _late_spectrum(densities)
    return mean(amplitudes[:, 1, periods == 200][:, 0] / amplitudes[:, 1, periods == 100][:, 0])


def _highest(study: Result, **environment: int) -> Array:
    """Late maxima by run, species and λ."""
    return np.stack([lattice.late(lattice.all_densities(p)).max(-1) for p in study.at(**environment).each()], -1)


@claim(
    "fig11",
    "Where both species coexist, switching raises their maxima.",
    "the least ratio of switching to static maxima, over both species and λ ≤ 0.4",
    above(1, _DIRECTION),
)
def switching_raises_the_maxima(weak_predation: Result) -> Finding:
    both = np.stack([_highest(weak_predation, **_SWITCHING), _highest(weak_predation, **_STATIC)], 1)
    settled, last = weak_predation.values("predation") <= 0.4, np.divide(*both.mean(0))[:, -1]
    return Finding(
        jackknifed(lambda m: (m[0] / m[1]).min(), both[..., settled]),
        f"Nearer to extinction the gain fades: at λ = 0.5 the ratios are {last[0]:.2f} and {last[1]:.2f}.",
    )


@claim(
    "fig11",
    "In coexistence the predator density falls as λ grows.",
    "the predators' static maximum at λ = 0.4 over that at 0.1",
    below(1, _DIRECTION),
)
def predators_thin_out(weak_predation: Result) -> Estimate:
    return jackknifed(lambda m: m[0, 3] / m[0, 0], _highest(weak_predation, **_STATIC))


def _overkill(weak: Result, strong: Result, **environment: int) -> Finding:
    """The mean λ at which a run's predators die out: the area under the survival curve (Spearman–Kärber)."""
    points = [point for study in (weak, strong) for point in study.at(**environment).each()]
    predation = np.array([point.parameters["predation"] for point in points])
    alive = np.array([lattice.survived(point).mean() for point in points])
    # Survival falls steadily with λ, so only the two points around the threshold are uncertain.
    errors = sorted(proportion(share * strong.replicates, strong.replicates).error for share in alive)[-2:]
    shares = ", ".join(f"{share:.0%} at {lam:g}" for lam, share in zip(predation, alive, strict=True) if lam >= 0.5)
    threshold = Estimate(predation[0] + np.trapezoid(alive, predation), np.diff(predation).max() * math.hypot(*errors))
    return Finding(threshold, f"Runs that keep their predators: {shares}.")


_OVERKILL = "λ at which half the runs lose their predators by step 5000"
_SCAN = "The paper's bracket, widened by one step of 0.1 in λ, since it rests on single runs."


@claim("fig11", "At fixed K the predators die out for λ > 6σ.", _OVERKILL, Accept(0.5, 0.8, _SCAN), counted=True)
def static_extinction_threshold(weak_predation: Result, strong_predation: Result) -> Finding:
    return _overkill(weak_predation, strong_predation, **_STATIC)


@claim(
    "fig12",
    "With switching the predators survive at λ = 0.8, and not at 0.9.",
    _OVERKILL,
    Accept(0.7, 1, _SCAN),
    counted=True,
)
def switching_extinction_threshold(weak_predation: Result, strong_predation: Result) -> Finding:
    return _overkill(weak_predation, strong_predation, **_SWITCHING)


@claim(
    "fig11",
    "Switching moves the predators' extinction to higher λ.",
    "the shift in λ",
    above(0, _DIRECTION),
    counted=True,
)
def switching_delays_extinction(weak_predation: Result, strong_predation: Result) -> Estimate:
    switching, static = (_overkill(weak_predation, strong_predation, **kind).estimate for kind in (_SWITCHING, _STATIC))
    return switching.minus(static)


@claim(
    "fig12",
    "The orbit shrinks as λ grows.",
    "largest ratio of the orbit's r.m.s. size to that at the next lower λ, up to 0.4",
    below(1, _DIRECTION),
)
def orbits_shrink(weak_predation: Result, strong_predation: Result) -> Finding:
    sizes = [_swing(weak_predation.at(predation=lam, **_SWITCHING)) for lam in (0.1, 0.2, 0.3, 0.4)]
    wild = _swing(strong_predation.at(predation=0.7, **_SWITCHING))
    return Finding(
        max(later.over(earlier) for earlier, later in pairwise(sizes)),
        f"Nearer to extinction fluctuations take over: at λ = 0.7 the size is {wild.value / sizes[-1].value:.1f} times "
        "that at 0.4.",
    )


@claim(
    "fig20",
    "With T− = 100 and T+ = 10 the period doubles, to 220.",
    "the prey's strongest period",
    near(220, 1, "The nearest other frequency is twenty steps away."),
)
def asymmetric_doubling(asymmetric: Result) -> Estimate:
    periods, amplitudes = lattice.spectrum(asymmetric, lattice.densities(asymmetric)[..., 1:])
    return _strongest_period(periods, amplitudes[:, 1])
