"""Fig. 3: the most probable paths to extinction."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from econoise.kit.plates import BLACK, GREEN, GREY, PAGE, PURPLE, Plate, line, panels, title
from econoise.kit.results import Result
from econoise.papers.park.figures.common import rates


def _path(ax: Axes, x: Any, y: Any, end: str, places: tuple[tuple[int, int], ...], **style: Any) -> None:
    """A path from η_c, with an arrow half way and its ends named at `places`, in points."""
    x, y = x.to_numpy(), y.to_numpy()
    ax.plot(x, y, **style)
    length = np.hypot(np.diff(x), np.diff(y)).cumsum()
    half = np.searchsorted(length, length[-1] / 2)
    arrow = {"arrowstyle": "-|>", "color": style["color"], "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (x[half + 1], y[half + 1]), (x[half], y[half]), arrowprops=arrow)
    for index, name, marker, place in zip((0, -1), ("c", end), "os", places, strict=True):
        ax.plot(x[index], y[index], marker, color=BLACK)
        ax.annotate(rf"$\eta_{name}$", (x[index], y[index]), place, textcoords="offset points")


def figure(study: Result) -> Plate:
    fig, (abundances, momenta, planes) = panels(1, 3, PAGE, 2.5)
    for index, point in enumerate(study.each()):
        path, end = point["path"], point.parameters["lost"][1]
        style = line(index, label=rf"$\mathcal{{T}}_{end}$")
        _path(abundances, path["X1"], path["X2"], end, ((4, 4), (4, 4)), **style)
        _path(momenta, path["p_X1"], path["p_X2"], end, ((4, 4), (-2, -11)), **style)
    first = next(study.each())
    planes.axhline(1, color=GREY, linestyle="--", linewidth=0.8)
    for name, colour, dash in (("X1", GREEN, "-"), ("X2", PURPLE, "-.")):
        path, style = first["path"], {"color": colour, "linestyle": dash, "label": f"species {name[1]}"}
        _path(planes, path[name], path[f"p_{name}"], first.parameters["lost"][1], ((-12, 5), (0, -11)), **style)
    labels: tuple[tuple[str, str, Any], ...] = (
        ("$q_1$", "$q_2$", "lower left"),
        ("$p_1$", "$p_2$", "lower left"),
        ("$q_i$", "$p_i$", "lower right"),
    )
    for index, (ax, (x, y, place)) in enumerate(zip((abundances, momenta, planes), labels, strict=True)):
        ax.set(xlabel=x, ylabel=y)
        ax.margins(0.18)
        ax.legend(loc=place)
        title(ax, index)
    return Plate(
        fig,
        "The most probable paths T1 and T2 from coexistence to the loss of species 1 or 2, in (a) abundances and "
        "(b) momenta. (c) The first path in each species' own plane; the rate equations live on the dashed line. "
        f"{rates(study, payoff='μ')}. The action is {first['action']['action'].iloc[0]:.2f}.",
    )
