"""Correlations on a periodic square lattice, averaged over all sites."""

import numpy as np
from scipy import fft

from econoise.arrays import Array
from econoise.numerics.jit import kernel, u64


@kernel
def on_site_product(first: Array, second: Array) -> float:
    """⟨first · second⟩ over sites, for counts."""
    total = u64(0)
    for row in range(first.shape[0]):
        for column in range(first.shape[1]):
            total += u64(first[row, column]) * u64(second[row, column])
    return total / first.size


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
