"""The one style, and the pieces that every figure is built from."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from econoise.analysis.estimates import mean_and_error
from econoise.arrays import Array

__all__ = [
    "BLACK",
    "BLUE",
    "COLOURS",
    "COLUMN",
    "GREEN",
    "GREY",
    "MARKERS",
    "ORANGE",
    "PAGE",
    "PURPLE",
    "RED",
    "Plate",
    "band",
    "bars",
    "grid_of",
    "line",
    "listing",
    "marks",
    "panels",
    "picture",
    "tex",
    "title",
    "top_legend",
]

# Okabe and Ito's colours, which stay apart under colour blindness. Dashes and markers back them up.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY, BLACK = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#000000",
)
GREY = "#808080"
MARKERS = "os^Dv<>"
DASHES = ("-", "--", "-.", ":")
COLUMN, PAGE = 3.4, 7.0
"""Widths in inches, for one journal column and for two."""

SETTINGS: dict[str, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": True,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.8,
    "errorbar.capsize": 1.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "image.interpolation": "none",
    "image.origin": "lower",
    "savefig.dpi": 250,
    "pdf.fonttype": 42,
}


class Plate(NamedTuple):
    """What a figure's function returns."""

    figure: Figure
    caption: str


def panels(
    rows: int = 1, columns: int = 1, width: float = COLUMN, height: float = 2.5, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of this size in inches, and its axes row by row. `options` are those of Matplotlib's `subplots`."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def grid_of(count: int, columns: int, width: float, row_height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    """As many panels as a sweep has points."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure, axes = panels(rows, columns, width, rows * row_height + 0.35, **options)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def title(ax: Axes, index: int, text: str = "") -> None:
    """Label a panel (a), (b), … by its index from 0."""
    ax.set_title(f"({chr(ord('a') + index)})  {text}")


def top_legend(figure: Figure, ax: Axes, columns: int = 4) -> None:
    """The legend of one panel, above them all."""
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=columns)


def line(index: int, **changes: Any) -> dict[str, Any]:
    """The style of the curve with this index, as keywords for `plot`."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]} | changes


def marks(index: int, **changes: Any) -> dict[str, Any]:
    """The style of the symbols with this index, as keywords for `plot`."""
    index %= len(COLOURS)
    return {"color": COLOURS[index], "marker": MARKERS[index], "markerfacecolor": "none", "linestyle": "none"} | changes


def band(ax: Axes, x: Array, runs: Array, **style: Any) -> None:
    """The mean over runs as a line, within a band of one standard error."""
    centre, error = mean_and_error(runs)
    (drawn,) = ax.plot(x, centre, **style)
    ax.fill_between(x, centre - error, centre + error, color=drawn.get_color(), alpha=0.25, linewidth=0)


def bars(ax: Axes, x: Array | list[float], runs: Array, **style: Any) -> None:
    """The mean over runs as symbols, with bars of one standard error."""
    centre, error = mean_and_error(runs)
    ax.errorbar(x, centre, np.nan_to_num(error), elinewidth=0.6, **style)


def picture(ax: Axes, values: Array, **options: Any) -> Any:
    """An array as an image without ticks. `options` are those of `imshow`."""
    ax.set(xticks=[], yticks=[])
    return ax.imshow(values, **options)


def tex(value: float) -> str:
    """A number for use between dollar signs, with a power of ten where that is shorter."""
    if value == 0 or 0.02 <= abs(value) < 1000:
        return f"{value:.4g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    return ("" if float(mantissa) == 1 else rf"{float(mantissa):g}{{\times}}") + f"10^{{{int(exponent)}}}"


def listing(parameters: Mapping[str, Any], **symbols: str) -> str:
    """For captions: "μ = 1, α = 0.05"."""
    return ", ".join(f"{symbol} = {parameters[name]:g}" for name, symbol in symbols.items())
