"""Experiments: parameters and a random stream in, tidy tables out.

A module here whose name has no leading underscore defines one experiment of the same name. The workflow
imports these modules to check and plan studies, so they import solvers only inside their functions.
"""

import importlib
import pkgutil

from econoise.errors import InputError, suggestion
from econoise.experiments._base import Experiment


def names() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_")


def get(name: str) -> Experiment:
    if name not in names():
        raise InputError(f"Unknown experiment {name!r}. {suggestion(name, names())}")
    experiment: Experiment = getattr(importlib.import_module(f"{__name__}.{name}"), name)
    return experiment
