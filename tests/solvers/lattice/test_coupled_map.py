import numpy as np
import pytest
from scipy import stats

import econoise
from econoise.solvers.lattice.coupled_map import CoupledMap


def numpy_step(fields, beta):
    neighbours = sum(np.roll(fields, shift, axis) for shift in (1, -1) for axis in (1, 2))
    return 2 * fields * (1 - fields - beta * fields[::-1]) + 0.05 * (neighbours - 4 * fields)


def test_matches_numpy_without_noise(rng):
    fields, betas = rng.uniform(0, 0.4, (2, 17, 17)), np.linspace(0.9, 1.1, 31)
    found = CoupledMap(fields, 2.0, 0.0, 0.05, rng).advance(betas)
    for beta in betas:
        fields = numpy_step(fields, beta)
    np.testing.assert_allclose(found, fields, rtol=1e-11)


def test_noise_is_multiplicative_gaussian_and_independent(rng):
    fields = rng.uniform(0.1, 0.4, (2, 150, 150))
    stepped = CoupledMap(fields, 2.0, 1e-12, 0.05, rng).advance(np.ones(1))
    x, y = ((stepped - numpy_step(fields, 1)) / (1e-6 * fields)).reshape(2, -1)
    assert all(stats.kstest(draws, "norm").pvalue > 1e-4 for draws in (x, y, (x + y) / np.sqrt(2)))


def test_known_contrasts():
    parameters = {"times": [1750, 2250], "keep_fields": False}
    patterns = econoise.run("map_snapshots", parameters, sweep={"noise": [1e-8, 1e-12]})["patterns"]
    contrast = patterns.set_index(["noise", "time"])["contrast"]
    assert contrast[1e-8, 2250] == pytest.approx(0.2, rel=0.15)
    assert contrast[1e-12, 2250] == pytest.approx(0.024, rel=0.3)
    assert contrast[1e-8, 1750] == pytest.approx(4e-5, rel=0.3)


@pytest.mark.parametrize("start", [0.5, 1])
def test_divergence_names_the_parameters_and_the_remedy(start):
    with pytest.raises(econoise.ComputationError, match=rf"(?s)diverged. Lower initial_high.*initial_high={start}"):
        econoise.run("map_snapshots", {"initial_high": start})


def test_the_points_of_a_sweep_share_their_start():
    cases = [{"noise": [0, 1e-8]}, {"noise": 1e-12, "offset": 0.01}]
    patterns = econoise.run("map_snapshots", {"size": 8, "times": [0]}, sweep=cases)["patterns"]
    assert patterns["mean"].nunique() == patterns["x_share"].nunique() == 1


def test_a_species_lost_to_underflow_is_an_error_only_if_it_would_come_back():
    given = {"size": 3, "times": [4000], "period": 1e5, "amplitude": 0.5, "keep_fields": False}
    assert econoise.run("map_snapshots", given | {"offset": 0.1})["patterns"]["x_share"][0] in (0, 1)
    with pytest.raises(econoise.ComputationError, match="would come back"):
        econoise.run("map_snapshots", given | {"offset": -0.1})
