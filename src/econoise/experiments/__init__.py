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


def names() -> list[str]:
    """By family, the general experiments first."""
    return list(_families())


def get(name: str) -> Experiment:
    if name not in _families():
        raise InputError(f"Unknown experiment {name!r}. {suggestion(name, names())}")
    experiment: Experiment = getattr(importlib.import_module(f"{__name__}.{_families()[name]}.{name}"), name)
    return experiment


def of(study: Mapping[str, Any]) -> Experiment:
    """The experiment of a study's description."""
    return get(study["experiment"]).given(study["parameters"])
