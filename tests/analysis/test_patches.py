import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from econoise.analysis.patches import count_patches


@pytest.mark.parametrize("gap", [1, 2, 3, 8, 40])
def test_patches_match_the_graph_of_close_pairs(gap, rng):
    for share in np.repeat([0, 0.003, 0.01, 0.05, 0.3, 1], 5):
        marked = rng.random((30, 30)) < share
        apart = abs(np.argwhere(marked)[:, None] - np.argwhere(marked))
        assert count_patches(marked, gap) == connected_components(np.minimum(apart, 30 - apart).max(2) <= gap)[0]
