"""The workflow in a copy of the project, whose code the tests can edit."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import econoise
from econoise.studies.project import ROOT
from tests.workflow.helpers import Toy, cli, contents

MAP, FLOW = "figures/smoke/vilar/fig03.pdf", "figures/smoke/park/fig01.pdf"


@pytest.fixture
def clone(tmp_path):
    folder = tmp_path / "dépôt with spaces"
    for name in ("src", "workflow", "config", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    return folder


def snakemake(clone, *arguments, config=("preset=smoke",)):
    command = [sys.executable, "-m", "snakemake", *arguments, "--config", *config]
    environment = os.environ | {"PYTHONPATH": str(clone / "src")}
    done = subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return done.stdout + done.stderr


def planned(clone):
    """The output files that a run would make."""
    return " ".join(re.findall(r"(?m)^ +output: (.*)", snakemake(clone, MAP, FLOW, "--dry-run")))


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def test_each_edit_reruns_what_it_affects_and_nothing_else(clone):
    snakemake(clone, MAP, FLOW)
    for path in (clone / "src").rglob("*.py"):
        path.write_text("# A comment.\n\n" + path.read_text().replace('"""', '"""Reworded. ', 1))
    assert "Nothing to be done" in snakemake(clone, MAP, FLOW)

    plot = clone / "src/econoise/papers/park/figures/flow.py"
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


def test_a_lattice_study_gets_a_movie_unless_it_has_one_frame(tmp_path):
    study, out = tmp_path / "study.yaml", tmp_path / "out"
    for times in ([1, 2], [3]):
        study.write_text(f"experiment: map_snapshots\nparameters: {{size: 8, times: {times}}}")
        cli("run", study, "--out", out)
        assert "plot.png" in contents(out)
        assert "plot.gif" in contents(out) or len(times) == 1


def test_an_out_folder_of_the_first_release_is_taken_over_and_its_shards_are_kept(tmp_path):
    out, study = tmp_path / "out", tmp_path / "study.yaml"
    old = out / ".econoise/results/own/own/own"
    for folder in (out, old):
        shutil.copytree(ROOT / "tests/store/format_1", folder, dirs_exist_ok=True)
    (out / ".econoise/econoise-work-folder").touch()
    (old / "grid-0123456789abcdef.json").write_text('{"key": "0", "groups": [[0]], "jobs": [{"work": [[0, 0, 1]]}]}')
    (old / "shards").mkdir()
    shutil.copy(old / "runs.parquet", old / "shards/0.parquet")
    before = econoise.load(out)["densities"]
    study.write_text(str(before.attrs["study"]).replace("None", "null"))
    cli("run", study, "--out", out)
    after = econoise.load(out)["densities"]
    assert (after.shape, "libraries" in after.attrs) == (before.shape, True)
    assert (old / "shards/0.parquet").exists()


CONDA = """#!/bin/sh
case "$*" in
    "info --json"*) echo '{"platform": "linux-64", "conda_prefix": "%s"}' ;;
    --version) echo "conda 25.1.0" ;;
    config*) echo '{"get": {"channel_priority": "strict"}}' ;;
    *create*) while [ "$1" != --prefix ]; do shift; done; mkdir -p "$2" ;;
esac
"""


def test_jobs_find_econoise_in_a_conda_environment_that_lacks_it(tmp_path):
    """With a stand-in for conda, whose environment is a Python with our libraries and no more."""
    toy, tools = Toy(tmp_path / "toy"), tmp_path / "conda" / "bin"
    (tools / "own").mkdir(parents=True)
    libraries = shlex.quote(os.path.dirname(pd.__path__[0]))  # noqa: PTH120
    python = f'touch {tmp_path}/used; PYTHONPATH="$PYTHONPATH":{libraries} exec {shlex.quote(sys.executable)} -S "$@"'
    scripts = {
        "conda": CONDA % tools.parent,
        "activate": f"PATH={tools}/own:$PATH",
        "own/python": f"#!/bin/sh\n{python}",
    }
    for name, text in scripts.items():
        (tools / name).write_text(text)
        (tools / name).chmod(0o755)
    toy.run("--", "--sdm", "conda", env=os.environ | {"PATH": f"{tools}:{os.environ['PATH']}"})
    assert (tmp_path / "used").exists()
    assert "plot.png" in contents(toy.out)
