"""The signal-to-noise ratio of Vilar and Solé's note 14: S/Q(ω0), where P(ω) = Q(ω) + S δ(ω − ω0).

For A cos ω0t in noise of two-sided spectral density Q it is πA²/(2Q). It has the unit of an angular
frequency, and does not depend on the length of the record.
"""

from functools import lru_cache

import numpy as np

from econoise.analysis.estimates import Estimate, jackknifed
from econoise.arrays import Array

SEGMENT_PERIODS = 16
_ENOUGH_RUNS = 8


def segment_lengths(periods: int) -> list[int]:
    """Whole periods in each segment of a record. There are at least two, so one run has an error bar."""
    return [len(part) for part in np.array_split(range(periods), max(2, periods // SEGMENT_PERIODS))]


def side_bins(periods: int) -> int:
    """How many frequencies on each side of the line measure the background: those within ω0/4."""
    return max(1, periods // 4)


def line_and_background(signal: Array, periods: int, period: float) -> tuple[Array, Array]:
    """S and Q from even samples, along the first axis, of a whole number of periods."""
    duration, side = periods * period, side_bins(periods)
    near = np.fft.rfft(signal.T, norm="forward")[..., periods - side : periods + side + 1]
    density = duration * (near.real**2 + near.imag**2)
    background = np.delete(density, side, -1).cumsum(-1)[..., -1] / (2 * side)  # Summed alike in any shape.
    return (density[..., side] - background) * 2 * np.pi / duration, background


def ratio(replicate: Array, line: Array, background: Array, bins: int) -> Estimate:
    """The SNR of an ensemble of segments, each with `bins` background frequencies. No signal gives 0.

    The error is taken across runs if there are enough. Otherwise it is taken across segments, and is no
    less than a Gaussian background would give.
    """
    if not background.any():
        return Estimate(0.0)
    runs, index = np.unique(replicate, return_inverse=True)
    if len(runs) >= _ENOUGH_RUNS:
        line, background = np.bincount(index, line), np.bincount(index, background)
    samples = np.column_stack([line, background]) / background.max()
    value, error = jackknifed(lambda m: m[0] / max(m[1], 1e-30), samples)
    floor = 0 if len(runs) >= _ENOUGH_RUNS else abs(value) / np.sqrt(bins * len(line))
    return Estimate(value, max(error, floor))


@lru_cache(maxsize=4)
def _taper(periods: int, samples: int, side: int) -> tuple[Array, Array, float]:
    """Its values, the power of white noise that it keeps beside the line, and its bandwidth in frequencies."""
    place = (np.arange(periods * samples) + 0.5) / samples
    taper = np.sin(np.pi / 2 * np.minimum(np.minimum(place, periods - place) / max(1, periods // 8), 1)) ** 2
    plain, squared = np.abs(np.fft.rfft(np.array([taper, taper**2]), norm="forward"))[:, : side + 1]
    leak = plain[1:] / plain[0]  # The mean cycle takes a little of the noise with it.
    return taper, squared[0] * (1 + leak**2) - 2 * leak * squared[1:], squared[0] / plain[0] ** 2


def tapered_line_and_background(signal: Array, periods: int, period: float, side: int) -> tuple[float, Array]:
    """S, and Q at 1 to `side` frequencies from the line, for a signal of any spectrum.

    Without a taper, strong slow fluctuations would leak into the background. The taper rises and falls over whole
    periods, so that no harmonic leaks into the line; and the mean cycle is taken out before the background is read.
    """
    duration, cycles = periods * period, signal.reshape(periods, -1)
    taper, kept, spread = _taper(periods, cycles.shape[1], side)
    mean_cycle = np.average(cycles, 0, taper.reshape(cycles.shape))
    rest = np.fft.rfft(taper * (cycles - mean_cycle).ravel(), norm="forward")
    distances = np.arange(1, side + 1)
    background = duration * (np.abs(rest[periods - distances]) ** 2 + np.abs(rest[periods + distances]) ** 2) / kept / 2
    noise_in_line = background.mean() * spread / duration
    return 2 * np.pi * (abs(np.fft.rfft(mean_cycle, norm="forward")[1]) ** 2 - noise_in_line), background
