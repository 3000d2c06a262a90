"""Features of sampled curves."""

import numpy as np

from econoise.arrays import Array


def peak(x: Array, y: Array) -> float:
    """Where y is greatest, from a parabola through the highest sample and its neighbours."""
    top = int(np.argmax(y))
    if top in (0, len(x) - 1):
        return float(x[top])
    curve, slope, _ = np.polyfit(x[top - 1 : top + 2] - x[top], y[top - 1 : top + 2], 2)
    return float(x[top] - slope / (2 * curve))


def peak_centre(x: Array, y: Array, level: float = 0.5) -> float:
    """The centroid of the part of y above `level` times its maximum: steady where a peak is broad."""
    weight = np.maximum(y - level * y.max(), 0)
    return float(np.trapezoid(weight * x, x) / np.trapezoid(weight, x))


def count_peaks(y: Array) -> int:
    """The number of interior local maxima."""
    return int(((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:])).sum())


def crossings(x: Array, y: Array, level: float) -> Array:
    """Every x at which y passes `level`, by linear interpolation."""
    at = np.flatnonzero((y[:-1] < level) != (y[1:] < level))
    return x[at] + (level - y[at]) * (x[at + 1] - x[at]) / (y[at + 1] - y[at])


def first_crossing(x: Array, y: Array, level: float) -> float:
    """NaN if there is none."""
    return float(np.append(crossings(x, y, level), np.nan)[0])
