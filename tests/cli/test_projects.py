"""Projects from the command line, as the manual tells a new user to run them."""

import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from econoise import InputError, experiments, project_code
from econoise.cli import catalogue
from econoise.steps import draw
from econoise.studies.paper import ROOT

KIT = (ROOT / "docs" / "kit.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"(?ms)^```([^\n]+)\n(.*?)^```", KIT)
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def shell(commands, folder, status=0):
    done = subprocess.run(["bash", "-ec", commands], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_a_new_project_runs_as_recorded_and_then_takes_the_tutorial(tmp_path):
    home, (first, *rest) = tmp_path / "tutorial", BLOCKS
    shell(first[1], tmp_path)
    said = shell("econoise reproduce --project tutorial check", tmp_path)
    assert f"{home}/results/standard/report.html" in said
    assert [path.name for path in tmp_path.iterdir()] == ["tutorial"]
    assert (home / "figures" / "standard" / "seasons" / "fig02.pdf").exists()

    for kind, text in rest:
        if kind.endswith(" file"):
            (home / text.splitlines()[0].removeprefix("# ")).write_text(text, encoding="utf-8")
        elif kind == "sh":
            shell(text, home)
        else:
            (tmp_path / "notebook.py").write_text(text)
            shell("python ../notebook.py", home)
    assert pd.read_csv(home / "config" / "expected.csv")["verdict"].tolist() == ["reproduced"] * 3
    assert (home / "cycles.png").exists()


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("def figure(): pass", "line 2: figure must take one parameter for each of its studies: format_1"),
        ("def figure(study): panels()", r"line 2: figure must return Plate\(figure, caption\), not NoneType"),
        ("def figure(study): study['density']", "line 2: .* no table 'density'. Did you mean 'densities'"),
        ("def figure(study): return panels()[0].suptitle('$^$').figure", "line 2: figure returns what Matplotlib"),
    ],
)
def test_a_mistake_in_a_figure_has_its_file_and_line(function, message, tmp_path):
    (tmp_path / "code").mkdir()
    (tmp_path / "code" / "mine.py").write_text(f"from econoise.kit.plates import panels\n{function}\n")
    with project_code.using(tmp_path), pytest.raises(InputError, match=rf"code/mine.py: {message}"):
        draw.main("mine.figure", str(tmp_path / "fig01.pdf"), str(ROOT / "tests" / "store" / "format_1"))


def test_the_list_is_by_family_with_the_general_experiments_first(capsys):
    catalogue.show(None, False)
    listed = capsys.readouterr().out
    assert listed.startswith("Your own model")
    places = [listed.index(f"\n  {name} ") for name in experiments.names()]
    assert places == sorted(places)
    assert listed.index("network_trajectories") < listed.index("Two competing species") < listed.index("coloured_snr")


@pytest.mark.parametrize("module", ["results", "claims", "estimates", "plates", "experiments"])
def test_the_page_of_the_kit_has_every_public_name(module):
    section = KIT.partition(f"## `econoise.kit.{module}`")[2].partition("\n## ")[0]
    named = set(re.findall(r"`(\w+)[`(]", section))
    assert set(importlib.import_module(f"econoise.kit.{module}").__all__) <= named
