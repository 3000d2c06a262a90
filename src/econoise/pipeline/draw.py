"""Step: draw one figure or movie from finished studies."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from econoise.figures import output
from econoise.store.result import Result


def plotting_function(name: str) -> Callable[..., Any]:
    """The function that a config file calls, say, "park.paths.figure"."""
    module, _, function = name.rpartition(".")
    return getattr(importlib.import_module(f"econoise.figures.{module}"), function)


def main(plot: str, target: str, *folders: str) -> None:
    with output.style():
        drawn = plotting_function(plot)(*(Result(Path(folder)) for folder in folders))
        if target.endswith(".gif"):
            output.save_movie(drawn, Path(target))
        else:
            output.save_plate(drawn, Path(target))
