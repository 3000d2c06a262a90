"""Readings that the claims of the two competition papers share."""

import numpy as np

from econoise.kit.estimates import Array
from econoise.kit.results import Result


def by_period(point: Result) -> tuple[Array, Array]:
    """x and y, by run, period and sample."""
    shape = (point.replicates, point.parameters["periods"], -1)
    return point.by_run("densities", "x").reshape(shape), point.by_run("densities", "y").reshape(shape)


def spectra(curve: Result) -> Array:
    """By run, then line or background, then noise. The ratio of the means over runs is the SNR."""
    shape = (curve.replicates, len(curve.points), -1)
    return np.stack([curve.by_run("segments", name).reshape(shape).mean(2) for name in ("line", "background")], 1)


def resonance_height(spectrum: Array) -> float:
    """How far the SNR rises above the greater of its two ends, in dB."""
    snr = spectrum[0] / spectrum[1]
    return float(10 * np.log10(snr.max() / max(snr[0], snr[-1])))
