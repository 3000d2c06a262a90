"""`econoise` as a user runs it."""

import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import econoise

ECONOISE = [sys.executable, "-m", "econoise.cli"]
STUDY = """\
experiment: lattice_densities
parameters: {size: 32, steps: 100}
sweep: {predation: [0.1, 0.2]}
replicates: 3
"""


def cli(*arguments, fails=False):
    done = subprocess.run([*ECONOISE, *map(str, arguments)], capture_output=True, text=True)
    assert bool(done.returncode) == fails, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def study(tmp_path):
    path = tmp_path / "mon étude $(touch hacked) {x}.yaml"
    path.write_text(STUDY)
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def shard_times(out):
    return {path.name: path.stat().st_mtime_ns for path in out.glob(".econoise/results/*/*/*/shards/*.parquet")}


def test_cores_batches_and_odd_paths_change_nothing_and_a_second_run_is_idle(study, tmp_path):
    plain, odd = tmp_path / "plain", tmp_path / "résultats; `touch hacked` {a} 'b' $HOME"
    odd.mkdir()
    (odd / "notes.txt").write_text("mine")
    cli("run", study, "--out", plain, "--cores", 1)
    assert "in 1 job" not in cli("run", study, "--out", odd, "--cores", 2, "--batch-seconds", 0.007)
    assert contents(odd) == contents(plain) | {"notes.txt": b"mine"}
    assert set(contents(plain)) == {"densities.parquet", "runs.parquet", "plot.png", "plot.pdf"}
    assert list(pd.read_parquet(odd / "densities.parquet")) == ["predation", "replicate", "time", "predator", "prey"]
    assert not list(tmp_path.rglob("hacked"))

    before = shard_times(odd)
    (odd / "runs.parquet").unlink()
    cli("run", study, "--out", odd)
    assert shard_times(odd) == before
    assert contents(odd)["runs.parquet"] == contents(plain)["runs.parquet"]


def test_a_changed_study_replaces_our_results_and_a_failed_one_does_not(study, tmp_path):
    out = tmp_path / "out"
    for duration in (10, 20):
        study.write_text(f"experiment: mean_field\nparameters: {{duration: {duration}}}")
        cli("run", study, "--out", out)
    assert econoise.load(out)["densities"]["time"].max() == 20
    before = contents(out)
    study.write_text("experiment: mean_field\nparameters: {predation: 500, time_step: 1}")
    assert "diverged. Lower time_step.\nIn mean_field with" in cli("run", study, "--out", out, fails=True)
    assert contents(out) == before


def test_a_killed_run_resumes_and_a_truncated_shard_is_made_again(study, tmp_path):
    out, command = tmp_path / "out", ["run", study, "--out", tmp_path / "out", "--cores", 1, "--batch-seconds", 1e-6]
    with subprocess.Popen(
        [*ECONOISE, *map(str, command)], start_new_session=True, stdout=subprocess.DEVNULL
    ) as process:
        while len(shard_times(out)) < 3:
            assert process.poll() is None
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    # The newest may have been killed before Snakemake heard that it had finished.
    finished = dict(sorted(shard_times(out).items(), key=lambda item: item[1])[:2])
    assert not contents(out)

    broken, _ = finished.popitem()
    os.truncate(next(out.rglob(broken)), 100)
    assert f"{broken} is missing or damaged" in cli(*command, fails=True)
    assert not contents(out)
    cli(*command)
    assert finished.items() <= shard_times(out).items()
    whole = econoise.run("lattice_densities", {"size": 32, "steps": 100}, sweep={"predation": [0.1, 0.2]}, replicates=3)
    pd.testing.assert_frame_equal(econoise.load(out)["densities"], whole["densities"], check_exact=True)


@pytest.mark.parametrize("name", ["densities.parquet", "plot.png", "plot.pdf", ".econoise"])
def test_out_never_replaces_a_users_file(name, study, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    pd.DataFrame({"mine": [1]}).to_parquet(out / name)
    before = contents(out)
    assert f"{name} is in the way" in cli("run", study, "--out", out, fails=True)
    assert contents(out) == before
    assert len(list(out.iterdir())) == 1


def test_a_bad_study_is_refused_before_anything_is_written(study, tmp_path):
    study.write_text(STUDY.replace("0.2", "2"))
    assert "from 0 to 1" in cli("run", study, "--out", tmp_path / "out", fails=True)
    assert not (tmp_path / "out").exists()


def test_list_and_plan(study):
    assert "lattice_densities" in cli("list")
    assert all(text in cli("list", "extinction_time") for text in ("payoff", "μ", "> 1", "experiment: extinction_time"))
    assert "Did you mean 'mean_field'" in cli("list", "meanfield", fails=True)
    assert cli("plan", study).split("total")[1].split()[:2] == ["6", "1"]
    assert "10,000" in cli("plan", "--preset", "paper")


def test_help_imports_nothing_heavy():
    script = "import sys, econoise.cli; print({'numpy', 'pydantic', 'snakemake'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
