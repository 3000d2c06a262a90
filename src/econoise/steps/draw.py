"""Step: draw one figure or movie from finished studies."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from econoise import project_code
from econoise.kit.results import Result
from econoise.plots import output


def plotting_function(name: str) -> Callable[..., Any]:
    """The function that a config file calls, say, "park.figures.paths.figure"."""
    module, _, function = name.rpartition(".")
    return getattr(project_code.load(module), function)


def main(plot: str, target: str, *folders: str) -> None:
    with output.style(), project_code.mistakes():
        drawn = plotting_function(plot)(*(Result(Path(folder)) for folder in folders))
        if target.endswith(".gif"):
            output.save_movie(drawn, Path(target))
        else:
            output.save_plate(drawn, Path(target))
