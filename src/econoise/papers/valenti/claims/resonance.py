"""Valenti, Fiasconaro and Spagnolo, Fig. 7: the signal-to-noise ratio."""

import math
from itertools import pairwise

import numpy as np

from econoise.kit.claims import Finding, above, below, claim
from econoise.kit.estimates import Array, Estimate, jackknifed, peak_centre
from econoise.kit.results import Result
from econoise.papers.competition.readings import detected_snr, resonance_height, spectra


@claim(
    "fig07",
    "The SNR has a maximum at every correlation time.",
    "the least, over the curves, of the highest SNR over the greater of its ends, in dB",
    above(3, "A doubling is a clear maximum."),
    control="no_drive",
)
def every_curve_has_a_maximum(snr: Result) -> Estimate:
    return min(resonance_height(curve) for curve in snr.each("correlation_time"))


@claim(
    "fig07",
    "For τ_c up to 20 the response is that to white noise.",
    "r.m.s. difference from the white-noise SNR in dB, over all σ; the largest of τ_c = 0.02, 0.2 and 20",
    below(1, "One dB is about the size of a symbol in the figure."),
    control="strong_colour",
)
def weak_colour_matches_white(snr: Result, *, colours: tuple[float, ...] = (0.02, 0.2, 20)) -> Estimate:
    curves = [snr.at(correlation_time=time) for time in (0, *colours)]
    shared = list(set.intersection(*(set(curve.values("noise")) for curve in curves)))
    runs = np.stack([spectra(curve)[..., np.isin(curve.values("noise"), shared)] for curve in curves], axis=2)

    def distance(m: Array) -> float:
        decibels = 10 * np.log10(detected_snr(snr, m))
        return float(np.sqrt(np.mean((decibels[1:] - decibels[0]) ** 2, axis=1)).max())

    return jackknifed(distance, runs)


def _peak_shift(snr: Result, first: float, second: float) -> Estimate:
    """In decades of σ. The curves share their random numbers, so runs are left out of both together."""
    curves = [snr.at(correlation_time=time) for time in (first, second)]
    decades = [np.log10(curve.values("noise")) for curve in curves]

    def shift(both: Array) -> float:
        one, other = np.split(both[0] / both[1], [len(decades[0])])
        return peak_centre(decades[1], other) - peak_centre(decades[0], one)

    return jackknifed(shift, np.concatenate([spectra(curve) for curve in curves], axis=2))


@claim(
    "fig07",
    "Once τ_c reaches the period, the maximum moves to stronger noise.",
    "shift of the peak from white noise to τ_c = 2e3, in decades of σ",
    above(0.5, "More than the spacing of the points."),
    control="weak_colour",
)
def peak_shifts_with_colour(snr: Result, *, colour: float = 2e3) -> Estimate:
    return _peak_shift(snr, 0, colour)


@claim(
    "fig07",
    "Beyond the period, the shift of the SNR's maximum grows faster than in proportion to τ_c.",
    "exponent of the peak's σ in τ_c; the lesser of those from 2e3 to 2e6 and from 2e6 to 2e9",
    above(1, "The exponent of a proportional growth."),
    control="weak_colour",
)
def shift_is_faster_than_linear(snr: Result, *, times: tuple[float, ...] = (2e3, 2e6, 2e9)) -> Finding:
    exponents = [_peak_shift(snr, a, b).over(Estimate(math.log10(b / a))) for a, b in pairwise(times)]
    return Finding(
        min(exponents),
        "Far beyond the length of the run the noise is a Wiener process of strength 2σ/τ_c², so the exponent tends "
        f"to 2; in the last step it is {exponents[-1].value:.2f}.",
    )
