"""A replicate's numbers depend only on the seed, its parameters and its index."""

import numpy as np
import pytest

import econoise

SMALL = {"size": 16, "steps": 30}


def prey(parameters, query="replicate == 1", **study):
    return econoise.run("lattice_densities", SMALL | parameters, **study)["densities"].query(query)["prey"].to_numpy()


def test_the_rest_of_the_study_does_not_matter():
    alone = prey({"predation": 0.2}, replicates=2)
    among = prey({}, "replicate == 1 and predation == 0.2", sweep={"predation": [0.3, 0.2]}, replicates=5)
    np.testing.assert_array_equal(alone, among)


def test_a_longer_run_and_spelt_out_defaults_continue_the_same_run():
    np.testing.assert_array_equal(prey({}, replicates=2), prey({"steps": 60, "predation": 0.1}, replicates=2)[:31])


def test_seeds_and_replicates_have_their_own_streams_and_lanes_share_one():
    runs = [prey({}, replicates=2), prey({}, replicates=2, seed=2), prey({}, "replicate == 0")]
    assert len({run.tobytes() for run in runs}) == 3
    np.testing.assert_array_equal(runs[0], prey({"predation": 0.1 + 1e-13}, replicates=2))


def test_snapshots_show_the_run_whose_densities_are_recorded():
    sites = econoise.run("lattice_snapshots", {"size": 16, "times": [30]}, replicates=2)["sites"]
    assert sites.query("replicate == 1")["prey"].mean() == pytest.approx(prey({}, replicates=2)[-1])


@pytest.mark.parametrize("name", ["competition_snr", "coloured_snr"])
def test_lanes_do_not_affect_each_other(name):
    alone = econoise.run(name, {"periods": 8, "noise": 1e-4})["snr"]
    among = econoise.run(name, {"periods": 8}, sweep={"noise": [1e-6, 1e-4, 1e-2]})["snr"]
    assert alone.iloc[0].to_dict() == among.set_index("noise").loc[1e-4].to_dict()
