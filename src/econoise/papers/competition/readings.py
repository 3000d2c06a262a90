"""Readings that the claims of the two competition papers share."""

import numpy as np

from econoise.kit.estimates import Array, Estimate, jackknifed
from econoise.kit.results import Result


def by_period(point: Result) -> tuple[Array, Array]:
    """x and y, by run, period and sample."""
    shape = (point.replicates, point.parameters["periods"], -1)
    return point.by_run("densities", "x").reshape(shape), point.by_run("densities", "y").reshape(shape)


def spectra(curve: Result) -> Array:
    """By run, then line or background, then noise. The ratio of the means over runs is the SNR."""
    shape = (curve.replicates, len(curve.points), -1)
    return np.stack([curve.by_run("segments", name).reshape(shape).mean(2) for name in ("line", "background")], 1)


def detected_snr(curve: Result, spectrum: Array) -> Array:
    """No less than that of a line which only just stands out of the record, so that no signal gives a flat curve."""
    p = curve.parameters
    return np.maximum(spectrum[0] / spectrum[1], 2 * np.pi / (p["periods"] * p["period"]))


def resonance_height(curve: Result) -> Estimate:
    """How far the SNR rises above the greater of its two ends, in dB."""

    def height(spectrum: Array) -> float:
        snr = detected_snr(curve, spectrum)
        return float(10 * np.log10(snr.max() / max(snr[0], snr[-1])))

    return jackknifed(height, spectra(curve))


def imbalance(point: Result) -> Array:
    """(x − y)/(x + y), by run, period and sample."""
    x, y = by_period(point)
    return (x - y) / (x + y)
