"""Studies that are run together give the tables that they give alone, whatever becomes of their pool."""

import shutil

import pytest

from econoise.errors import InputError
from econoise.steps import share, simulate
from econoise.store import shards
from econoise.studies import pools
from econoise.studies.study import check_study
from tests.steps.helpers import simulated, tables


def snapshots(replicates, sweep=None, seed=1, **parameters):
    parameters = {"size": 16, "times": [5, 30]} | parameters
    study = {"experiment": "lattice_snapshots", "parameters": parameters, "replicates": replicates, "seed": seed}
    return study | ({"sweep": sweep} if sweep else {})


STUDIES = {
    "swept": snapshots(3, {"predation": [0.1, 0.3, 0.5]}),
    "overlapping": snapshots(5, {"predation": [0.3, 0.2]}),
    "without_sites": snapshots(2, times=[7, 50], keep_sites=False, excess="cull", period=10),
    "larger": snapshots(2, size=20),
    "reseeded": snapshots(2, seed=2),
}
MEMBERS = ["swept", "overlapping", "without_sites"]


@pytest.fixture(autouse=True)
def any_saving_counts(monkeypatch):
    monkeypatch.setattr(pools, "_SHARE_SECONDS", 0)


def planned(home, studies=STUDIES, main=STUDIES, asked=None):
    found = pools.grids({name: check_study(study, "") for name, study in studies.items()}, main, home, asked, 1e-9)
    for name, grid in found.items():
        grid.write(home / name)
    return found, [name for name in found if name not in studies]


def make(home, found, name, job):
    """As the workflow's rules do."""
    file, shard = str(found[name].file(home / name)), shards.path(home / name, job.name)
    pool = pools.PREFIX + job.name.partition("-")[0]
    if pool == name or pool not in found:
        return simulate.main(file, str(shard))
    if not (source := shards.path(home / pool, job.name)).exists():
        make(home, found, pool, job)
    return share.main(file, str(source), str(shard))


def assert_as_alone(home, found, studies, scratch):
    for name, study in studies.items():
        for job in found[name].unfinished(home / name):
            make(home, found, name, job)
        assert tables(home / name, found[name]) == tables(scratch / name, simulated(scratch / name, study)[0]), name


def runs(jobs):
    return sum(len(points) * (last - first) for job in jobs for points, first, last in job.work)


def test_a_pool_makes_each_run_once_and_changes_no_byte(tmp_path):
    found, (pool,) = planned(home := tmp_path / "pooled")
    assert [name for name in STUDIES if not found[name].own_jobs] == MEMBERS
    assert runs(found[pool].jobs) == 3 * 3 + 5 * 2 + 2 - 3
    assert [len(points) for job in found[pool].jobs for points, _, _ in job.work] == [5, 5, 4, 2, 2]
    pools.clear(found, home)
    assert (home / pool).exists()
    assert_as_alone(home, found, STUDIES, tmp_path)
    pools.clear(found, home)
    assert not (home / pool).exists()
    again, left = planned(home)
    assert not left and not any(grid.unfinished(home / name) for name, grid in again.items())

    grown = {name: study | {"replicates": 6} for name, study in STUDIES.items()}
    found, (pool,) = planned(home, grown)
    assert runs(found[pool].jobs) == 3 * 3 + 1 + 4
    assert_as_alone(home, found, grown, tmp_path / "grown")


def test_the_audit_is_pooled_apart(tmp_path):
    found, (pool,) = planned(tmp_path, main=["swept", "without_sites"])
    assert found["overlapping"].own_jobs
    assert runs(found[pool].jobs) == 11
    assert len(found[pool].points) == 4


@pytest.mark.parametrize("mishap", ["none", "pool lost", "member changed", "member lost", "other batches"])
def test_an_interrupted_pool_is_taken_up_or_done_without(mishap, tmp_path):
    found, (pool,) = planned(home := tmp_path / "pooled")
    make(home, found, "swept", found["swept"].jobs[0])
    studies = STUDIES | ({"without_sites": snapshots(2, times=[9])} if mishap == "member changed" else {})
    if mishap.endswith("lost"):
        shutil.rmtree(home / (pool if mishap == "pool lost" else "overlapping"))
    found, left = planned(home, studies, asked=100 if mishap == "other batches" else None)
    assert (pool in left) == (mishap in ("none", "member lost"))
    assert found["swept"].jobs[0] not in found["swept"].unfinished(home / "swept")
    assert_as_alone(home, found, studies, tmp_path)


def test_a_damaged_shard_of_a_pool_is_set_aside_and_made_again(tmp_path):
    found, (pool,) = planned(home := tmp_path / "pooled")
    make(home, found, pool, job := found[pool].jobs[0])
    shard = shards.path(home / pool, job.name)
    shard.write_bytes(shard.read_bytes()[:-20])
    with pytest.raises(InputError, match="Run the same command again"):
        make(home, found, "swept", job)
    assert_as_alone(home, planned(home)[0], STUDIES, tmp_path)
