"""Valenti, Fiasconaro and Spagnolo, "Stochastic resonance for two competing species ... colored noise"."""

import numpy as np

from econoise.kit.claims import Finding, above, below, claim, near
from econoise.kit.estimates import Array, Estimate, jackknifed, mean, peak, peak_centre, proportion
from econoise.kit.results import Result
from econoise.models.competition import DoubleWell
from econoise.papers.competition.readings import by_period, resonance_height, spectra

_MATCHED = 1.78e-3
_CORRELATION = "correlation of x with y, after the first period"
_STRONGLY_NEGATIVE = below(-0.5, "Beyond −0.5 the mirror image is plain to see.")
_EXCLUDED = "share of runs in which one species stays below a thousandth of the other in the last period"
_MOST_RUNS = above(0.5, "The figure shows one run, which should be typical.")


@claim(
    "fig02",
    "The Kramers time is half a period at σ_β = 1.78e-3.",
    "σ_β from Eqs. 7 and 8",
    near(_MATCHED, 0.005e-3, "The last printed digit."),
)
def kramers_noise(interaction: Result) -> Estimate:
    return Estimate(DoubleWell.of(interaction.parameters).matching_noise)


@claim(
    "fig02",
    "Without noise, β stays in the coexistence regime.",
    "largest β",
    below(1, "Exclusion begins at β = 1."),
)
def no_hopping_without_noise(interaction: Result) -> Estimate:
    return Estimate(interaction.at(interaction_noise=0)["interaction"]["beta"].max())


@claim(
    "fig01",
    "At σ_β = 1.78e-3, β jumps between the wells at 0.94 and 1.04.",
    "median β in the upper well less that in the lower",
    near(0.1, 0.02, "The periodic force moves each well by up to 0.01."),
)
def jumps_between_the_wells(locking: Result) -> Estimate:
    runs, centre = locking.at(interaction_noise=_MATCHED).by_run("interaction", "beta"), 0.99
    return mean(np.array([np.median(run[run > centre]) - np.median(run[run < centre]) for run in runs]))


@claim(
    "fig02",
    "Of the noise levels shown, β follows the season best at σ_β = 1.78e-3.",
    "amplitude of β at ω0 there, over the greater of those at a tenth and at ten times that noise",
    above(1, "The statement gives an order only."),
)
def best_locked_of_those_shown(locking: Result) -> Estimate:
    levels = [locking.at(interaction_noise=noise) for noise in (_MATCHED, 1.78e-4, 1.78e-2)]
    return jackknifed(lambda m: m[0] / m[1:].max(), np.hstack([p.by_run("locking", "response") for p in levels]))


@claim(
    "fig02",
    "The Kramers condition gives the optimum coherence of β.",
    "σ_β at which β's amplitude at ω0 is greatest, over 1.78e-3",
    near(1, 0.25, "A quarter less noise makes the Kramers time ten times longer."),
)
def best_locked_at_kramers_noise(locking: Result) -> Finding:
    noise, responses = locking.values("interaction_noise"), locking.by_run("locking", "response")
    best = jackknifed(lambda m: np.exp(peak(np.log(noise), m)) / _MATCHED, responses)
    curve = responses.mean(0)
    return Finding(
        best, f"At 1.78e-3 the amplitude is {np.interp(_MATCHED, noise, curve) / curve.max():.1%} of its best."
    )


def _correlation(point: Result) -> Estimate:
    x, y = (series[:, 1:].reshape(point.replicates, -1) for series in by_period(point))
    return mean(np.array([np.corrcoef(a, b)[0, 1] for a, b in zip(x, y, strict=True)]))


@claim("fig03", "At τ_c = 20 and σ = 1e-4 the species oscillate against each other.", _CORRELATION, _STRONGLY_NEGATIVE)
def anticorrelated_in_weak_colour(traces_20: Result) -> Estimate:
    return _correlation(traces_20.at(noise=1e-4))


@claim(
    "fig03",
    "Which species dominates changes at random.",
    "share of periods in which the leader is not that of the period before",
    near(0.5, 0.4, "Neither always the same nor strictly in turn."),
)
def dominance_changes_at_random(traces_20: Result) -> Estimate:
    leads = np.subtract(*by_period(traces_20.at(noise=1e-4)))[:, 1:].mean(2) > 0
    return mean((leads[:, 1:] != leads[:, :-1]).mean(1))


@claim(
    "fig04", "At τ_c = 2e3 the species oscillate against each other up to σ = 1e-2.", _CORRELATION, _STRONGLY_NEGATIVE
)
def anticorrelated_up_to_stronger_noise(traces_2e3: Result) -> Estimate:
    return _correlation(traces_2e3.at(noise=1e-2))


@claim(
    "fig05",
    "At τ_c = 2e6 and faint noise the species coexist and move together.",
    _CORRELATION,
    above(0.9, "The two curves should lie on each other."),
)
def correlated_in_faint_noise(traces_2e6: Result) -> Estimate:
    return _correlation(traces_2e6.at(noise=1e-12))


def _excluded(point: Result) -> Estimate:
    x, y = (series[:, -1] for series in by_period(point))
    return proportion(((x < 1e-3 * y).all(1) | (y < 1e-3 * x).all(1)).sum(), point.replicates)


@claim("fig05", "At τ_c = 2e6 and σ = 1e5 one species dies out.", _EXCLUDED, _MOST_RUNS, counted=True)
def exclusion_at_2e6(exclusion: Result) -> Estimate:
    return _excluded(exclusion.at(noise=1e5))


@claim("fig06", "At τ_c = 2e9 and σ = 1e12 one species dies out.", _EXCLUDED, _MOST_RUNS, counted=True)
def exclusion_at_2e9(exclusion: Result) -> Estimate:
    return _excluded(exclusion.at(noise=1e12))


@claim(
    "fig07",
    "The SNR has a maximum at every correlation time.",
    "the least, over the curves, of the highest SNR over the greater of its ends, in dB",
    above(3, "A doubling is a clear maximum."),
)
def every_curve_has_a_maximum(snr: Result) -> Estimate:
    return min(jackknifed(resonance_height, spectra(curve)) for curve in snr.each("correlation_time"))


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
    "For τ_c up to 20 the response is that to white noise.",
    "r.m.s. difference from the white-noise SNR in dB, over τ_c = 0.02, 0.2 and 20 and σ ≤ 1e-2",
    below(1, "One dB is about the size of a symbol in the figure."),
)
def weak_colour_matches_white(snr: Result) -> Estimate:
    shown = snr.at(correlation_time=0).values("noise") <= 1e-2
    curves = np.stack([spectra(snr.at(correlation_time=time))[..., shown] for time in (0, 0.02, 0.2, 20)], axis=2)

    def distance(m: Array) -> float:
        decibels = 10 * np.log10(m[0] / m[1])
        return float(np.sqrt(np.mean((decibels[1:] - decibels[0]) ** 2)))

    return jackknifed(distance, curves)


@claim(
    "fig07",
    "Once τ_c reaches the period, the maximum moves to stronger noise.",
    "shift of the peak from white noise to τ_c = 2e3, in decades of σ",
    above(0.5, "More than the spacing of the points."),
)
def peak_shifts_with_colour(snr: Result) -> Estimate:
    return _peak_shift(snr, 0, 2e3)


@claim(
    "fig07",
    "The shift of the SNR's maximum grows faster than in proportion to τ_c.",
    "exponent of the peak's σ in τ_c, between 2e3 and 2e9",
    above(1, "The exponent of a proportional growth."),
)
def shift_is_faster_than_linear(snr: Result) -> Finding:
    shift = _peak_shift(snr, 2e3, 2e9)
    return Finding(
        shift.over(Estimate(6)),
        "Far beyond the length of the run the noise is a Wiener process of strength 2σ/τ_c², so the exponent tends "
        f"to 2; between 2e6 and 2e9 it is {_peak_shift(snr, 2e6, 2e9).value / 3:.3f}.",
    )
