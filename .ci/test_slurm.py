"""Needs the Slurm that `.ci/slurm start` brings up, so `./run pytest` alone does not collect it."""

import contextlib
import os
import re
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

import econoise
from econoise.studies.project import ROOT
from tests.workflow.helpers import Toy, contents, finish, start, wait_until

OFTEN = ("--slurm-init-seconds-before-status-checks", 1)
SLURM = ("--slurm", "--batch-seconds", 1e-3, "--", *OFTEN)


def queue(*options):
    return subprocess.check_output(["squeue", "--noheader", *options], text=True).splitlines()


def running():
    return queue("--states=running", "--format=%i")


@pytest.fixture
def toy(tmp_path):
    yield Toy(tmp_path / "the cluster é $HOME 'a' \"b\" %j")
    subprocess.run(["scancel", f"--user={os.getuid()}"], check=True)
    wait_until(lambda: not queue())


@pytest.fixture
def launch(toy):
    """Starts runs that end with their test. One that outlived it would go on to submit jobs during the next."""
    started = []
    yield lambda *arguments, **keys: started.append(start(*arguments, start_new_session=True, **keys)) or started[-1]
    for process in started:
        with process, contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def with_squeue(folder, script):
    """An environment in which `script` runs before the real squeue."""
    (folder / "squeue").write_text(f'#!/bin/sh\n{script}\nexec {shlex.quote(shutil.which("squeue"))} "$@"\n')
    (folder / "squeue").chmod(0o755)
    return os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}


def test_slurm_gives_the_local_numbers_from_an_odd_clone_and_retries_a_cancelled_job(toy, launch, tmp_path):
    toy.set(sizes=(1, 2, 3), replicates=1)
    toy.run()
    local, toy.out = contents(toy.out), toy.folder / "on $Slurm"
    clone = tmp_path / "a clone"
    for name in ("src", "workflow", "config", "profiles"):
        shutil.copytree(ROOT / name, clone / name)
    shutil.copy(ROOT / "Snakefile", clone)

    hold = toy.hold(2)
    process = launch(*toy.command(*SLURM), env=os.environ | {"PYTHONPATH": str(clone / "src")})
    wait_until(lambda: len(toy.calls()) == 6 and len(queue()) == 1)
    before = dict(line.split(" ", 1) for line in queue("--format=%i %m %l"))
    subprocess.run(["scancel", min(before)], check=True)
    again = wait_until(lambda: [line for line in queue("--format=%i %m %l") if line.split()[0] not in before])
    hold.unlink()
    assert "was cancelled" in finish(process)
    assert (before[min(before)], again[0].split(" ", 1)[1]) == ("802M 6:00", "1604M 12:00")
    assert contents(toy.out) == local


def test_a_killed_run_is_taken_over_and_an_edited_overlay_breaks_no_queued_job(toy, launch):
    toy.set(sizes=[1], replicates=1)
    (overlay := toy.folder / "more.yaml").write_text(text := "toy: {draws: {replicates: 24}}")
    hold = toy.hold(1)
    command = ("reproduce", "--project", toy.folder, "--slurm", *OFTEN, "--config", "batch_seconds=6")
    batches = 5  # A run is reckoned at just over a second.
    process = launch(*command, f"overlay={overlay}")
    left = wait_until(lambda: len(found := queue("--format=%i")) >= batches - 1 and found)
    os.killpg(process.pid, signal.SIGKILL)  # The last batch may or may not have been submitted.
    process.wait()
    process = launch(*command, f"overlay={overlay}")
    wait_until(lambda: len(list(toy.folder.glob(".snakemake/log/*"))) == 2)
    wait_until(lambda: max(toy.folder.glob(".snakemake/log/*")).read_text().count("rule simulate:") >= batches)
    wait_until(lambda: len(queue()) >= batches)
    time.sleep(3)
    jobs = queue("--format=%i")
    assert len(jobs) == batches and set(left) <= set(jobs)
    overlay.write_text(text.replace("24", "nonsense"))
    hold.unlink()
    finish(process)
    assert len(toy.calls()) == len(econoise.load(toy.folder / "results/standard-more/toy/draws")["draws"]) == 24


def test_an_interrupted_run_leaves_nothing_in_the_queue(toy, launch):
    toy.hold(1), toy.hold(2)
    process = launch(*toy.command(*SLURM), preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(running)
    process.send_signal(signal.SIGINT)
    finish(process, fails=True)
    wait_until(lambda: not queue(), 20)


@pytest.mark.parametrize(
    ("options", "cause", "remedy"),
    [
        (["--default-resources", "slurm_partition=none"], "Invalid partition name", "slurm_partition=NAME"),
        # Slurm gives the first of these reasons until it has had a closer look at the job.
        (["--default-resources", "slurm_partition=short"], "Partition(Config|TimeLimit)", "simulate:runtime="),
        (["--set-resources", "simulate:mem_mb=9999999"], "Memory specification can not be", "simulate:mem_mb="),
    ],
)
def test_a_refusal_reaches_the_terminal_and_the_log(options, cause, remedy, toy):
    said = toy.run(*SLURM, *options, fails=True)
    reasons = [found[0] for found in re.finditer(cause, said)]
    assert len(set(reasons)) == len(reasons) == said.count(remedy) > 0, said
    assert "Warning" not in said, said
    assert reasons[0] in next(toy.out.glob(".econoise/.snakemake/log/*")).read_text()
    assert not queue()


def test_running_out_of_memory_is_named(toy):
    toy.set(sizes=[1], replicates=1, act="swell")
    said = toy.run(*SLURM, "--retries", 0, fails=True)
    assert "ran out of its 802 MB of memory. Give it more with" in said


def test_running_out_of_time_is_named(toy):
    toy.set(sizes=[1], replicates=1)
    toy.hold(1)
    said = toy.run(*SLURM, "--retries", 0, "--set-resources", "simulate:runtime=1", fails=True)
    assert "reached its time limit of 1 min. Give it more with" in said


FORGETFUL = 'set -- "$@" --states=pending,running'
"""As where MinJobAge is shorter than the time between two looks at the queue."""
BROKEN = 'if [ -e "$0.asked" ]; then echo "Unable to contact slurm controller" >&2; exit 1; fi; touch "$0.asked"'


@pytest.mark.parametrize("script", [FORGETFUL, BROKEN], ids=["forgetful", "broken"])
def test_a_run_finishes_or_fails_whatever_squeue_says(script, toy, tmp_path):
    environment = with_squeue(tmp_path, script)
    toy.set(replicates=1)
    toy.run(*SLURM, env=environment)
    assert len(toy.calls()) == 2
    toy.set(sizes=[1], replicates=1, act="fail")
    assert "It diverged" in toy.run(*SLURM, "--retries", 0, env=environment, fails=True)


def test_a_run_gives_up_on_a_silent_slurm_and_keeps_its_jobs(toy, tmp_path):
    toy.set(sizes=[1], replicates=1)
    hold = toy.hold(1)
    assert "Unable to contact slurm controller" in toy.run(*SLURM, env=with_squeue(tmp_path, BROKEN), fails=True)
    assert running()
    hold.unlink()
    toy.run(*SLURM)
    assert len(toy.calls()) == 1


def test_the_script_leaves_a_foreign_configuration_alone(tmp_path):
    foreign = tmp_path / "slurm.conf"
    foreign.write_text("ClusterName=theirs\n")
    for action in ("install", "start", "stop"):
        environment = os.environ | {"ECONOISE_SLURM_CONF": str(foreign)}
        done = subprocess.run([Path(__file__).with_name("slurm"), action], env=environment, capture_output=True)
        assert (done.returncode, b"is not ours" in done.stderr) == (1, True)
    assert foreign.read_text() == "ClusterName=theirs\n"
