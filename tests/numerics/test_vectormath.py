import math

import numba
import numpy as np
import pytest

from econoise.numerics import vectormath


def mapped(function, values):
    return numba.njit(lambda values: [function(value) for value in values])(values)


def test_exp_matches_the_library(rng):
    x = np.concatenate([rng.uniform(-300, 300, 5000), rng.normal(size=5000)])
    np.testing.assert_allclose(mapped(vectormath.exp, x), np.exp(x), rtol=5e-14)


def test_exp_stays_positive_and_finite():
    assert mapped(vectormath.exp, np.array([-1e9, 1e9])) == pytest.approx(
        [math.exp(-300), math.exp(300)], rel=5e-14, abs=0
    )


def test_log_matches_the_library(rng):
    x = np.concatenate([rng.random(5000), np.exp(rng.uniform(-600, 600, 5000)), [2.0**-53, 1 - 2.0**-53]])
    np.testing.assert_allclose(mapped(vectormath.log, x), np.log(x), rtol=1e-15)


def test_cos_and_sin_match_the_library():
    x = np.linspace(-np.pi / 2, np.pi / 2, 5001)
    np.testing.assert_allclose(mapped(vectormath.cos_sin, x), np.transpose([np.cos(x), np.sin(x)]), atol=1e-15)


def test_unit_interval_is_open():
    assert mapped(vectormath.unit_interval, np.array([0, 2**64 - 1], np.uint64)) == [2.0**-53, 1 - 2.0**-53]
