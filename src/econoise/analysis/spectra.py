"""Amplitude spectra, as functions of the period."""

import numpy as np

from econoise.arrays import Array


def amplitudes(series: Array, interval: float) -> tuple[Array, Array]:
    """Periods, longest first, and the amplitude of the sine wave of each; along the last axis."""
    length = series.shape[-1]
    return length * interval / np.arange(1, length // 2 + 1), 2 * np.abs(np.fft.rfft(series))[..., 1:] / length


def whole_cycles(series: Array, cycle: float) -> Array:
    """The longest end of a series that holds whole cycles of so many samples, so that lines do not leak."""
    length = series.shape[-1]
    return series[..., length - (round(length // cycle * cycle) or length) :]


def transform(correlation: Array, periods: Array) -> Array:
    """|Σ C(t) e^(−2πit/period)| of a correlation at lags 0, 1, …, along the last axis."""
    return np.abs(correlation @ np.exp(-2j * np.pi * np.outer(np.arange(correlation.shape[-1]), 1 / periods)))
