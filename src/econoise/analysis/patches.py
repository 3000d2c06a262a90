"""Groups of marked sites on a periodic square lattice."""

import numpy as np
from scipy import ndimage, sparse

from econoise.arrays import Array


def count_patches(marked: Array, gap: int) -> int:
    """The number of groups, where sites at most `gap` apart along both axes belong together."""
    # Squares of side `gap` touch if their sites are that close. The first row and column are repeated at the end.
    grown = np.pad(ndimage.maximum_filter(marked, min(gap, len(marked)), mode="wrap"), (0, 1), mode="wrap")
    labels, count = ndimage.label(grown, np.ones((3, 3)))
    same = np.r_[labels[0], labels[:, 0]], np.r_[labels[-1], labels[:, -1]]
    links = sparse.coo_matrix((np.ones(same[0].size), same), (count + 1, count + 1))
    return int(sparse.csgraph.connected_components(links, directed=False)[0]) - 1
