"""Step: draw one figure or movie from finished studies."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from econoise import project_code
from econoise.errors import InputError, suggestion
from econoise.kit.plates import Plate
from econoise.kit.results import Result
from econoise.plots import output


def plotting_function(name: str) -> Callable[..., Any]:
    """The function that a paper file calls, say, "park.figures.paths.figure"."""
    module_name, _, function = name.rpartition(".")
    module = project_code.load(module_name)
    if not callable(found := getattr(module, function, None)):
        advice = suggestion(function, (name for name, _ in inspect.getmembers(module, inspect.isfunction)))
        raise InputError(f"{project_code.shown(str(module.__file__))} has no function {function!r}. {advice}")
    return found


def main(plot: str, target: str, *folders: str) -> None:
    with output.style(), project_code.mistakes():
        function, results = plotting_function(plot), [Result(folder) for folder in folders]
        where = project_code.definition(function)
        try:
            inspect.signature(function).bind(*results)
        except TypeError:
            names = ", ".join(Path(folder).name for folder in folders) or "none"
            raise InputError(f"{where} must take one parameter for each of its studies: {names}.") from None
        drawn = function(*results)
        try:
            _save(drawn, Path(target), where)
        except (ValueError, RuntimeError) as error:
            # Matplotlib finds some mistakes, such as bad mathematics in a label, only as it renders.
            if isinstance(error, InputError) or project_code.place(error) or not project_code.folder():
                raise
            raise InputError(f"{where} returns what Matplotlib cannot draw: {str(error).strip()}") from None


def _save(drawn: Any, target: Path, where: str) -> None:
    if target.suffix == ".gif":
        if isinstance(drawn, Plate) or not isinstance(drawn, Iterable):
            raise InputError(f"{where} must yield a Matplotlib Figure for each frame.")
        output.save_movie(drawn, target)
        return
    plate = Plate(drawn, "") if isinstance(drawn, Figure) else drawn
    if not (isinstance(plate, tuple) and len(plate) == 2 and all(map(isinstance, plate, (Figure, str)))):
        raise InputError(f"{where} must return Plate(figure, caption), not {type(drawn).__name__}.")
    output.save_plate(Plate(*plate), target)
