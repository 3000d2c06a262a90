import numpy as np
from scipy import stats

from econoise.numerics.random import LANES, fill_words, generator_state, normals
from tests.helpers import assert_mean


def test_each_lane_is_numpys_sfc64(rng):
    state = generator_state(rng)
    start, words = state.copy(), np.empty(96 * LANES, np.uint64)
    fill_words(state, words)
    for lane in range(LANES):
        reference = np.random.SFC64()
        reference.state = reference.state | {"state": {"state": np.append(start[lane:-1:LANES], start[-1:])}}
        np.testing.assert_array_equal(words[lane::LANES], reference.random_raw(96))


def test_normals_are_standard_and_independent(rng):
    draws = normals(generator_state(rng), 2**21)
    assert stats.kstest(draws, "norm").pvalue > 1e-4
    assert_mean(draws**4, 3)
    assert_mean(np.abs(draws) > 4, 2 * stats.norm.sf(4))
    for lag in (1, LANES, 256):  # The next lane, the same lane, and the Box–Muller partner.
        assert_mean(draws[lag:] * draws[:-lag], 0)
        assert_mean(draws[lag:] ** 2 * draws[:-lag] ** 2, 1)
