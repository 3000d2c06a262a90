"""The examples run, reduced, and their page is current."""

import math
from functools import cache

import numpy as np
import pytest

import econoise
from econoise import project_code
from econoise.plots import output
from econoise.steps.draw import plotting_function
from econoise.studies.project import load_project
from scripts import example_page
from tests.helpers import SIGMAS

FIGURES = example_page.paper().figures


@cache
def studies():
    with project_code.using(example_page.EXAMPLES):
        return {name: study.description for (_, name), study in load_project({"preset": "smoke"}).studies.items()}


@cache
def result(name):
    return econoise.result(econoise.run(**studies()[name]))


@pytest.mark.parametrize("name", FIGURES)
def test_an_example_runs_and_is_drawn(name):
    results = [result(study) for study in FIGURES[name].studies]
    with project_code.using(example_page.EXAMPLES), output.style():
        plate = plotting_function(FIGURES[name].plot)(*results)
    assert all(ax.has_data() for ax in plate.figure.axes)


def test_the_page_is_current_and_has_every_example():
    assert example_page.PAGE.read_text(encoding="utf-8") == example_page.page(), "run ./run snakemake examples"
    assert {path.stem for path in example_page.EXAMPLES.glob("*.yaml")} == set(studies())
    assert {path.stem for path in example_page.PAGE.with_suffix("").iterdir()} == set(FIGURES)


@pytest.mark.parametrize("name", ["switching_splitting", "switching_runs"])
def test_the_three_methods_agree(name):
    exact, found = (result(study)["extinction_time"] for study in ("switching_exact", name))
    assert (abs(found["mean_time"] - exact["mean_time"]) < SIGMAS * found["mean_time_error"]).all()


def test_parks_model_in_the_language_agrees_with_its_own_experiments():
    own = {"system_size": 30, "payoff": 2, "amplitude": 0.4, "frequency": 0.2}
    special = econoise.run("extinction_time", own)["extinction_time"]
    assert result("park")["extinction_time"]["mean_time"][0] == pytest.approx(special["mean_time"][0], rel=1e-5)

    keys = {key: studies()["park"]["parameters"][key] for key in ("constants", "environment", "species", "reactions")}
    period = 2 * math.pi / 0.2
    orbit = econoise.run("model_ode", keys | {"duration": 10 * period, "sample_interval": period / 32})["abundances"]
    last = orbit.iloc[-32:]
    in_phase = math.sqrt(2) * np.mean((last["X1"] - last["X2"]) * np.sin(0.2 * last["time"])) / 0.4
    assert in_phase == pytest.approx(
        econoise.run("coexistence_response", own)["response"]["susceptibility"][0], rel=1e-4
    )
