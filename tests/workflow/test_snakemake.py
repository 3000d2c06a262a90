"""The main workflow, in a copy of the project whose code the tests can edit."""

import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from econoise.steps import lock
from econoise.studies.project import ROOT

MAP, FLOW = "figures/smoke/vilar/fig03.pdf", "figures/smoke/park/fig01.pdf"


@pytest.fixture
def clone(tmp_path):
    folder = tmp_path / "dépôt with spaces"
    for name in ("src", "workflow", "config", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / name, folder)
    return folder


def snakemake(clone, *arguments, config=("preset=smoke",), fails=False):
    command = [sys.executable, "-m", "snakemake", *arguments, "--config", *config]
    environment = os.environ | {"PYTHONPATH": str(clone / "src")}
    done = subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)
    assert bool(done.returncode) == fails, done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


def planned(clone):
    """The output files that a run would make."""
    return " ".join(re.findall(r"(?m)^ +output: (.*)", snakemake(clone, MAP, FLOW, "--dry-run", "--quiet", "host")))


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def test_each_edit_reruns_what_it_affects_and_nothing_else(clone):
    snakemake(clone, MAP, FLOW)
    assert "Nothing to be done" in snakemake(clone, MAP, FLOW)

    plot = clone / "src/econoise/figures/park/flow.py"
    edit(plot, "linewidth=0.7", "linewidth=0.8")
    assert planned(clone).split(", ") == [FLOW, FLOW.replace("pdf", "png"), FLOW.replace("pdf", "txt")]
    edit(plot, "linewidth=0.8", "linewidth=0.7")

    edit(clone / "config/park.yaml", "payoff: 2}", "payoff: 3}")
    assert "park/flow/shards" in (files := planned(clone))
    assert "vilar" not in files
    edit(clone / "config/park.yaml", "payoff: 3}", "payoff: 2}")

    # A callee in another file than the cached kernel, which Numba's own cache would miss.
    table = clone / "results/smoke/vilar/cycle/patterns.parquet"
    before, flow_time = pd.read_parquet(table)["contrast"][0], (clone / FLOW).stat().st_mtime_ns
    edit(clone / "src/econoise/numerics/random.py", "math.sqrt(-2 *", "10 * math.sqrt(-2 *")
    snakemake(clone, MAP, FLOW)
    assert pd.read_parquet(table)["contrast"][0] == pytest.approx(10 * before, rel=0.1)
    assert (clone / FLOW).stat().st_mtime_ns == flow_time


def test_one_paper_under_an_overlay(clone):
    (clone / "weak.yaml").write_text("park: {every: {parameters: {payoff: 3}}}")
    snakemake(clone, "park", config=("preset=smoke", "overlay=weak.yaml"))
    assert [path.name for path in (clone / "figures").iterdir()] == ["smoke-weak"]
    assert len(list(clone.glob("figures/smoke-weak/park/fig0[1-4].p[dn][fg]"))) == 8
    assert "μ = 3" in (clone / "figures/smoke-weak/park/fig03.txt").read_text()
    verdicts = pd.read_parquet(clone / "results/smoke-weak/park/claims.parquet").set_index("claim")["verdict"]
    assert (verdicts["extinction_time_ratio"], verdicts["one_peak_when_fast"]) == ("unresolved", "reproduced")


def test_mistakes_stop_the_run_with_a_message(clone):
    assert "it must be smoke or standard or paper" in snakemake(clone, config=["preset=smok"], fails=True)
    assert "Did you mean 'preset'" in snakemake(clone, config=["presets=smoke"], fails=True)
    (clone / "bad.yaml").write_text("vilar: {cycle: {parameters: {initial_high: 1}}}")
    failed = snakemake(
        clone, MAP.replace("smoke", "smoke-bad"), config=["preset=smoke", "overlay=bad.yaml"], fails=True
    )
    assert "The map diverged. Lower initial_high" in failed
    lock.hold(clone / "results" / "smoke")
    assert "Another run is writing" in snakemake(clone, FLOW, fails=True)
    assert not (clone / FLOW).exists()


def test_the_paper_preset_can_be_planned(clone):
    assert "html_report" in snakemake(clone, "--dry-run", config=["preset=paper"])
