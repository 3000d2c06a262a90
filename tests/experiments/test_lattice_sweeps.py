import numpy as np
import pandas as pd
import pytest

import econoise
from econoise import experiments

WATCHED = {
    "lattice_densities": {"steps": 70},
    "lattice_means": {"transient": 20, "periods": 3},
    "lattice_snapshots": {"times": [0, 7, 33], "every": 10},
    "lattice_correlations": {"origins": [10, 13], "lags": 9, "repeats": 2},
    "lattice_phase": {"transient": 5, "cycles": 2},
}


@pytest.mark.parametrize("name", WATCHED)
def test_a_point_does_not_depend_on_its_companions(name):
    fixed = {"size": 16, "prey_birth": 0.4, **WATCHED[name]}
    swept = econoise.run(name, fixed, sweep={"period": [4, 10, 14], "excess": ["keep", "cull"]})
    alone = econoise.run(name, fixed, sweep={"period": [10], "excess": ["cull"]})
    for table in alone:
        among = swept[table].query("period == 10 and excess == 'cull'").reset_index(drop=True)
        pd.testing.assert_frame_equal(among, alone[table], check_exact=True, check_categorical=False)


def test_phase_and_products_are_those_of_the_snapshots():
    run = {"size": 16, "period": 6, "initial_density": 1}
    sites = econoise.run("lattice_snapshots", run | {"times": [30], "every": 1})["sites"]
    a, b = (sites[name].to_numpy(float).reshape(31, -1) for name in ("predator", "prey"))
    products = econoise.run("lattice_correlations", run | {"origins": [6], "lags": 24})["in_time"]
    np.testing.assert_allclose(products["ab"], (a[6:] * b[6]).mean(1))
    phase = econoise.run("lattice_phase", run | {"transient": 6, "cycles": 2})["sites"]
    component = np.exp(2j * np.pi * np.arange(6, 30) / 12) @ a[6:30] / 12
    np.testing.assert_allclose(phase["amplitude"] * np.exp(1j * phase["phase"]), component, atol=1e-5)


@pytest.mark.parametrize("tiny", [{"prey_birth": 1e-7}, {"predation": 1e-10}, {"initial_density": 1e-9}])
def test_what_rounding_spoils_is_said(tiny):
    settings = experiments.get("lattice_densities").parameters
    (remark,) = settings(**tiny).remarks()
    assert next(iter(tiny)) in remark
    assert not settings().remarks()
