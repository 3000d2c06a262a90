"""Power spectra by Welch's method: S(ω) = ∫ C(τ) e^(−iωτ) dτ, so that the variance is ∫ S dω/2π over all ω."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from econoise.arrays import Array


def welch(series: Array, interval: float, length: int) -> Array:
    """S at ω = 2πk/(length·interval) for k = 0, 1, …, from Hann windows of an even length that overlap by half."""
    window = np.sin(np.pi * np.arange(length) / length) ** 2
    segments = sliding_window_view(series - series.mean(), length)[:: length // 2]
    power: Array = (np.abs(np.fft.rfft(segments * window)) ** 2).mean(0)
    return power * interval / (window @ window)


def relative_error(samples: int, length: int) -> float:
    """That of `welch` for a Gaussian process. Neighbouring windows have a correlation of 1/6."""
    segments = 2 * samples // length - 1
    return math.sqrt((1 + (1 - 1 / segments) / 18) / segments)
