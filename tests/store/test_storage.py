import errno
import os
import resource
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import econoise
from econoise.steps import aggregate, simulate
from econoise.store import parquet
from econoise.studies.grid import Grid
from econoise.studies.study import check_study

LATTICE = {"parameters": {"size": 16, "steps": 300}, "sweep": {"predation": [0.1, 0.2]}, "replicates": 3}
SNR = {"parameters": {"periods": 8}, "sweep": {"noise": [1e-6, 1e-3], "offset": [-0.01, 0]}, "replicates": 3}


def simulated(folder, name="lattice_densities", study=LATTICE, seconds=1e-9):
    grid = Grid.of(check_study({"experiment": name, **study}, ""), seconds)
    grid.write(folder)
    for job in range(len(grid.jobs)):
        simulate.main(str(grid.file(folder)), str(job), str(folder / "shards" / f"{job}.parquet"))
    return str(grid.file(folder))


@pytest.mark.parametrize(
    ("name", "study", "table"), [("lattice_densities", LATTICE, "densities"), ("competition_snr", SNR, "snr")]
)
def test_any_batch_size_and_the_api_give_the_same_table(name, study, table, tmp_path):
    files = [tmp_path / str(seconds) / f"{table}.parquet" for seconds in (1e-9, 0.012, 1e6)]
    for file in files:
        aggregate.main(simulated(file.parent, name, study, float(file.parent.name)), str(file))
    assert len({len(list(file.parent.glob("shards/*"))) for file in files}) == 3
    assert len({file.read_bytes() for file in files}) == 1
    pd.testing.assert_frame_equal(
        econoise.load(file.parent)[table], econoise.run(name, **study)[table], check_exact=True
    )


def flip_bytes(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 4 : len(data) // 4 + 8] = b"\xff" * 8
    path.write_bytes(data)


def from_another_study(path):
    simulated(path.parent / "other", study=LATTICE | {"seed": 2})
    (path.parent / "other" / "shards" / path.name).replace(path)


@pytest.mark.parametrize(
    "damage",
    [
        Path.unlink,
        lambda path: os.truncate(path, path.stat().st_size // 2),
        lambda path: os.truncate(path, 0),
        flip_bytes,
        lambda path: path.write_bytes(path.with_name("0.parquet").read_bytes()),
        from_another_study,
    ],
    ids=["missing", "truncated", "empty", "corrupted", "another job's", "another study's"],
)
def test_a_bad_shard_never_gives_a_smaller_ensemble(damage, tmp_path):
    grid, shard = simulated(tmp_path), tmp_path / "shards" / "2.parquet"
    damage(shard)
    with pytest.raises(econoise.InputError, match=r"(?s)2.parquet.*Run the same command again"):
        aggregate.main(grid, str(tmp_path / "densities.parquet"))
    assert not list(tmp_path.glob("*densities*"))
    assert sorted(path.stem for path in shard.parent.glob("*.parquet")) == ["0", "1", "3", "4", "5"]


@pytest.mark.parametrize("step", ["simulate", "aggregate"])
def test_a_full_disk_fails_the_job_and_leaves_no_file(step, tmp_path):
    """A limit on file size makes writes fail part of the way, as a full disk does."""
    grid, target = simulated(tmp_path), tmp_path / "new" / "densities.parquet"
    done = subprocess.run(
        [sys.executable, "-m", "econoise.steps", step, grid, *(["0"] if step == "simulate" else []), target],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert os.strerror(errno.EFBIG) in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(target.parent.iterdir())


def test_results_of_format_1_open_whole_and_their_study_still_runs():
    stored = econoise.load(Path(__file__).parent / "format_1")
    assert {frame.attrs["format_version"] for frame in stored.values()} == {1}
    again = econoise.run(**stored["densities"].attrs["study"])
    assert set(again) == set(stored)
    for name, frame in stored.items():
        pd.testing.assert_frame_equal(frame, again[name], check_exact=True)


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(parquet, "FORMAT_VERSION", 99)
        aggregate.main(simulated(tmp_path), str(tmp_path / "runs.parquet"))
    with pytest.raises(econoise.InputError, match="Upgrade econoise"):
        econoise.load(tmp_path)
