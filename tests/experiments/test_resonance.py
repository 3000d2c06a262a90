import numpy as np
import pytest

import econoise


def test_white_noise_curve_is_flat_then_peaks_and_falls():
    noises = [1e-12, 1e-10, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1]
    table = econoise.run("competition_snr", {"periods": 256}, sweep={"noise": noises}, replicates=16)["snr"]
    decibels = 10 * np.log10(table["snr"] / table["snr"][0])
    # In the linear regime each period brings one pulse of independent χ² height, whose SNR is π/period.
    assert table["snr"][0] == pytest.approx(np.pi / 1000, abs=4.5 * table["snr_error"][0])
    assert decibels[1] == pytest.approx(0, abs=0.5)
    assert noises[decibels.argmax()] == 1e-3
    assert decibels.max() == pytest.approx(17, abs=2)
    assert decibels.iloc[-1] == pytest.approx(0, abs=3)


@pytest.mark.parametrize(("time", "low", "high"), [(0, -5, -4), (20, -5, -4), (2e3, -4, -3), (2e6, 1, 3), (2e9, 7, 9)])
def test_coloured_noise_peaks_where_expected(time, low, high):
    noise = {"from": 10.0 ** (low - 3), "to": 10.0 ** (high + 2), "points": 16, "scale": "log"}
    table = econoise.run("coloured_snr", {"correlation_time": time}, sweep={"noise": noise}, replicates=24)["snr"]
    assert low - 0.5 <= np.log10(table["noise"][table["snr"].argmax()]) <= high + 0.5
