"""Experiments: parameters and a random stream in, tidy tables out.

There is a package for each family. A module in one, unless its name has a leading underscore, defines one
experiment of the same name. The workflow imports these modules to check and plan studies, so they import
solvers only inside their functions.
"""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from econoise import project_code
from econoise.errors import InputError, suggestion
from econoise.kit.experiments import Experiment

FAMILIES = ("general", "competition", "coexistence", "predator_prey")


@cache
def _families() -> dict[str, str]:
    return {
        module.name: family
        for family in FAMILIES
        for module in pkgutil.iter_modules([str(Path(__file__).with_name(family))])
        if module.name[0] != "_"
    }


def own() -> dict[str, Experiment]:
    """Those of the user's project: in code/experiments.py, or in any file under code/experiments/."""
    modules = (project_code.load(name) for name in project_code.modules() if name.split(".")[0] == "experiments")
    return {each.name: each for module in modules for each in vars(module).values() if isinstance(each, Experiment)}


def names() -> list[str]:
    """Ours by family, the general experiments first."""
    return list(_families())


def families() -> dict[str, list[str]]:
    """The names of our experiments, under the title of each family."""
    titles = {family: importlib.import_module(f"{__name__}.{family}").__doc__ or family for family in FAMILIES}
    return {title: [name for name in names() if _families()[name] == family] for family, title in titles.items()}


def get(name: str) -> Experiment:
    """A project's own comes first, so that a later release of ours cannot take its name."""
    if name in (found := own()):
        return found[name]
    if name not in _families():
        raise InputError(f"Unknown experiment {name!r}. {suggestion(name, [*found, *names()])}")
    experiment: Experiment = getattr(importlib.import_module(f"{__name__}.{_families()[name]}.{name}"), name)
    return experiment


def of(study: Mapping[str, Any]) -> Experiment:
    """The experiment of a study's description."""
    return get(study["experiment"]).given(study["parameters"])
