"""model_ode against SciPy's Radau."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import econoise
from tests.random_models.families import Case, draw, spread


def fast_binding(rng):
    speed, bound = spread(rng, 1e-2, 1e4), spread(rng, 1, 1e4)
    rows = [("AB", "C", speed), ("C", "AB", speed * bound), ("C", "A", spread(rng, 0.01, 1))]
    return Case("binding", {"A": spread(rng, 0.1, 1e4), "B": spread(rng, 0.1, 1e4), "C": 0}, rows, "any")


def compare(seed):
    rng = np.random.default_rng(seed)
    case = fast_binding(rng) if seed % 5 == 0 else draw(rng, sizes=(10, 1e6))
    duration = float(f"{spread(rng, 1, 40):.2g}")
    tables = econoise.run("model_ode", case.keys | {"duration": duration, "sample_interval": duration / 10})
    times, found = tables["abundances"]["time"].to_numpy(), tables["abundances"][list(case.species)].to_numpy()
    scale = case.start.max()
    expected = solve_ivp(case.drift, times[[0, -1]], case.start * 1.0, "Radau", times, rtol=1e-8, atol=1e-14 * scale)
    assert tables["inaccurate"].empty, case
    assert found == pytest.approx(expected.y.T, rel=2e-6, abs=1e-11 * scale), case


@pytest.mark.parametrize("seed", range(12))
def test_a_sample(seed):
    compare(seed)
