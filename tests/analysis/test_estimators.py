import numpy as np
import pytest

from econoise.analysis import correlations, curves, estimates, spectra


def test_jackknife_of_a_mean_is_its_standard_error(rng):
    samples = rng.normal(size=20)
    assert estimates.jackknifed(float, samples) == pytest.approx(estimates.mean(samples))


def test_one_sample_has_no_error():
    assert np.isnan([estimates.mean(np.ones(1)).error, estimates.jackknifed(float, np.ones(1)).error]).all()


def test_spectrum_recovers_period_and_amplitude():
    series = spectra.whole_cycles(3 + 0.7 * np.sin(2 * np.pi * np.arange(1234) / 40), 80)
    periods, amplitudes = spectra.amplitudes(series, 0.5)
    assert (periods[amplitudes.argmax()], amplitudes.max(), amplitudes.sum()) == pytest.approx((20, 0.7, 0.7))


def test_features_of_a_parabola():
    x = np.linspace(0, 4, 41)
    y = 2 - (x - 1.73) ** 2
    assert curves.peak(x, y) == pytest.approx(1.73)
    assert curves.peak_centre(x, y) == pytest.approx(1.73, abs=0.01)
    assert curves.count_peaks(y) == 1
    assert curves.crossings(x, y, 1) == pytest.approx([0.73, 2.73], abs=0.002)


@pytest.mark.parametrize("size", [8, 9])
def test_products_match_direct_sums(size, rng):
    (a, b), later = rng.integers(0, 200, (2, 2, size, size)).astype(np.uint8)
    moves = [(sign, axis) for sign in (1, -1) for axis in (0, 1)]
    direct = [np.mean([np.roll(a, s * x, axis) * b.astype(int) for s, axis in moves]) for x in range(size // 2 + 1)]
    np.testing.assert_allclose(correlations.spatial_products(a, b), direct)
    assert correlations.on_site_product(later[0], b) == pytest.approx((later[0] * b.astype(int)).mean())


def test_domain_size_of_a_chequerboard():
    assert correlations.domain_size(np.kron([[1, -1], [-1, 1]], np.ones((5, 5)))) == 5
