import numpy as np
import pytest

from econoise.analysis import snr
from tests.helpers import assert_mean


def estimate(amplitude, periods, runs, rng, samples=32):
    """A sine of period 50 in white noise of spectral density 2."""
    rows = []
    for run in range(runs):
        for length in snr.segment_lengths(periods):
            wave = amplitude * np.cos(2 * np.pi * np.arange(length * samples) / samples + 1)
            signal = 7 + wave + rng.normal(0, np.sqrt(2 * samples / 50), wave.size)
            rows.append((run, *snr.line_and_background(signal, length, 50)))
    return snr.ratio(*np.transpose(rows), 2 * snr.side_bins(length))


@pytest.mark.parametrize(("periods", "samples"), [(8, 16), (37, 32), (256, 100)])
@pytest.mark.parametrize("amplitude", [0, 0.3, 2])
def test_known_snr_whatever_the_record(amplitude, periods, samples, rng):
    value, error = estimate(amplitude, periods, 8192 // periods, rng, samples)
    assert value == pytest.approx(np.pi * amplitude**2 / (2 * 2), abs=4.5 * error)
    assert error < 0.04 * value + 1e-3


@pytest.mark.parametrize(("periods", "runs"), [(256, 1), (32, 16)])
def test_error_bars_match_the_scatter(periods, runs, rng):
    values, errors = np.transpose([estimate(1, periods, runs, rng) for _ in range(200)])
    assert_mean((values - values.mean()) ** 2, np.mean(errors**2), slack=0.15 * np.mean(errors**2))


def test_no_signal_gives_zero():
    assert snr.ratio(np.zeros(2), np.zeros(2), np.zeros(2), 8) == (0, 0)
