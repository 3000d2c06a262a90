"""Correlations on a periodic square lattice, averaged over all sites."""

import numpy as np
from scipy import fft

from econoise.arrays import Array


def on_site_products(earlier: Array, later: Array) -> Array:
    """⟨later_i · earlier_j⟩ over sites, indexed by i and j. Fields are indexed by species, row and column.

    The counts are integers, so the sums are exact in whatever order they are taken.
    """
    first, second = (field.reshape(len(field), -1).astype(float) for field in (later, earlier))
    return np.array([[a @ b for b in second] for a in first]) / first.shape[1]


def spatial_products(first: Array, second: Array) -> Array:
    """⟨first(r + x) · second(r)⟩ for x from 0 to half the size, averaged over the four lattice directions."""
    size = len(first)
    power = sum(
        (fft.rfft(a.astype(float)) * fft.rfft(b.astype(float)).conj()).real.mean(0)
        for a, b in ((first, second), (first.T, second.T))
    )
    return fft.irfft(power, size)[: size // 2 + 1] / (2 * size)


def domain_size(field: Array) -> float:
    """Sites per sign change along rows and columns: the mean width of a domain."""
    positive = field > 0
    walls = sum((positive != np.roll(positive, 1, axis)).sum() for axis in (0, 1))
    return 2 * field.size / max(walls, 2 * len(field))
