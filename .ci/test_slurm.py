"""Needs the Slurm that `.ci/slurm start` brings up, so `./run pytest` alone does not collect it."""

import os
import subprocess
import time
from pathlib import Path

STUDY = """\
experiment: lattice_densities
parameters: {size: 128, steps: 12000}
sweep: {predation: [0.1, 0.2]}
replicates: 2
"""


def queue(*options):
    return subprocess.check_output(["squeue", "--noheader", *options], text=True).splitlines()


def test_slurm_gives_the_local_numbers_and_retries_a_cancelled_job(tmp_path):
    study, local, cluster = tmp_path / "study.yaml", tmp_path / "local", tmp_path / "the cluster é"
    study.write_text(STUDY)
    subprocess.run(["econoise", "run", study, "--out", local], check=True)

    jobs = ("--states=all", "--format=%i %T %m %l")
    earlier = {line.split()[0] for line in queue(*jobs)}
    with subprocess.Popen(["econoise", "run", study, "--out", cluster, "--slurm", "--batch-seconds", "1"]) as run:
        while not (running := queue("--states=running", "--format=%i")):
            assert run.poll() is None
            time.sleep(0.2)
        subprocess.run(["scancel", running[0]], check=True)
    assert run.returncode == 0

    ours = sorted(
        (line.split() for line in queue(*jobs) if line.split()[0] not in earlier), key=lambda job: int(job[0])
    )
    assert sorted(job[1] for job in ours) == ["CANCELLED", *4 * ["COMPLETED"]]
    (_, _, memory, limit), (_, _, more_memory, longer) = ours[0], ours[-1]
    assert int(more_memory.rstrip("M")) == 2 * int(memory.rstrip("M"))
    assert int(longer.split(":")[0]) == 2 * int(limit.split(":")[0])
    for name in ("densities.parquet", "runs.parquet"):
        assert (cluster / name).read_bytes() == (local / name).read_bytes()


def test_the_script_leaves_a_foreign_configuration_alone(tmp_path):
    foreign = tmp_path / "slurm.conf"
    foreign.write_text("ClusterName=theirs\n")
    for action in ("install", "start", "stop"):
        environment = os.environ | {"ECONOISE_SLURM_CONF": str(foreign)}
        done = subprocess.run([Path(__file__).with_name("slurm"), action], env=environment, capture_output=True)
        assert (done.returncode, b"is not ours" in done.stderr) == (1, True)
    assert foreign.read_text() == "ClusterName=theirs\n"
