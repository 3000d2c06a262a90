"""Vilar and Solé, Phys. Rev. Lett. 80, 4099 (1998)."""

import numpy as np

from econoise.kit.claims import Accept, above, below, claim, near
from econoise.kit.estimates import Array, Estimate, jackknifed, mean, peak_centre
from econoise.kit.results import Result
from econoise.papers.competition.readings import by_period, resonance_height, spectra

_DOMINANCE = "mean over periods of the largest |x − y|/(x + y)"


def _dominance(point: Result) -> Estimate:
    x, y = by_period(point)
    return mean((np.abs(x - y) / (x + y)).max(2).mean(1))


@claim(
    "fig01",
    "At σ = 1e-12 the species practically coexist all the time.",
    _DOMINANCE,
    below(0.1, "Within a tenth of each other counts as coexisting."),
)
def coexistence_in_faint_noise(traces: Result) -> Estimate:
    return _dominance(traces.at(noise=1e-12))


@claim(
    "fig01",
    "At σ = 1e-6 one species nearly excludes the other in each period.",
    _DOMINANCE,
    above(0.5, "Outnumbering the other three to one counts as dominating it."),
)
def periodic_exclusion(traces: Result) -> Estimate:
    return _dominance(traces.at(noise=1e-6))


@claim(
    "fig01",
    "At σ = 1e-2 the coherent response to the season is lost.",
    "relative amplitude of (x − y)² at ω0, at σ = 1e-2 over that at 1e-6",
    below(1, "The statement gives a direction only."),
)
def coherence_lost_in_strong_noise(traces: Result) -> Estimate:
    def modulation(noise: float) -> Array:
        profile = np.square(np.subtract(*by_period(traces.at(noise=noise)))).mean(1)
        return np.fft.rfft(profile)[:, :2]

    both = np.stack([modulation(1e-2), modulation(1e-6)], axis=1)
    return jackknifed(lambda m: abs(m[0, 1] / m[0, 0]) / abs(m[1, 1] / m[1, 0]), both)


@claim(
    "fig02",
    "The SNR of (x − y)² has a maximum: there is stochastic resonance.",
    "highest SNR over the greater of its two ends, in dB",
    above(3, "A doubling is a clear maximum."),
)
def snr_has_a_maximum(snr: Result) -> Estimate:
    return jackknifed(resonance_height, spectra(snr))


@claim(
    "fig02",
    "The SNR is greatest at a noise level above zero.",
    "log10 σ at the centre of the peak",
    Accept(-11, -2, "At least a decade inside the range scanned."),
)
def snr_peak_is_interior(snr: Result) -> Estimate:
    return jackknifed(lambda m: peak_centre(np.log10(snr.values("noise")), m[0] / m[1]), spectra(snr))


def _pattern(study: Result, noise: float, time: int, column: str = "contrast") -> Estimate:
    return mean(study.at(noise=noise)["patterns"].query(f"time == {time}")[column].to_numpy())


@claim(
    "fig03",
    "With enough noise a pattern arises once in each period, and fades again.",
    "spatial s.d. of x at n = 1750 over that at n = 2250",
    below(0.01, "A hundredth of the contrast is invisible in print."),
)
def pattern_comes_and_goes(pattern_statistics: Result) -> Estimate:
    return _pattern(pattern_statistics, 1e-8, 1750).over(_pattern(pattern_statistics, 1e-8, 2250))


@claim(
    "fig03",
    "Later periods show the same kind of pattern.",
    "domain size at n = 3250 over that at n = 2250, for σ = 1e-8",
    near(1, 0.25, "Domains that differ by less than a quarter look alike."),
)
def patterns_do_not_coarsen(pattern_statistics: Result) -> Estimate:
    later, earlier = (_pattern(pattern_statistics, 1e-8, time, "domain_size") for time in (3250, 2250))
    return later.over(earlier)


@claim(
    "fig04",
    "The first pattern comes from the random start, and is much the same at either noise level.",
    "spatial s.d. of x at n = 250, at σ = 1e-8 over that at 1e-12",
    near(1, 0.1, "A tenth in contrast is hardly visible."),
)
def first_pattern_ignores_noise(pattern_statistics: Result) -> Estimate:
    return _pattern(pattern_statistics, 1e-8, 250).over(_pattern(pattern_statistics, 1e-12, 250))


@claim(
    "fig04",
    "Later patterns need noise: they are more pronounced at σ = 1e-8 than at 1e-12.",
    "spatial s.d. of x at n = 3250, at σ = 1e-8 over that at 1e-12",
    above(2, "Twice the contrast is plain to see."),
)
def patterns_need_noise(pattern_statistics: Result) -> Estimate:
    return _pattern(pattern_statistics, 1e-8, 3250).over(_pattern(pattern_statistics, 1e-12, 3250))


@claim(
    "fig04",
    "Without noise and with ε > 0, the domains grow from period to period.",
    "domain size at n = 3250 over that at n = 1250",
    above(1.25, "More than the quarter allowed for patterns that stay alike."),
)
def domains_coarsen(pattern_statistics: Result) -> Estimate:
    later, earlier = (_pattern(pattern_statistics, 0, time, "domain_size") for time in (3250, 1250))
    return later.over(earlier)
