"""Pieces that the predator–prey figures share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from econoise.kit.estimates import Array
from econoise.kit.plates import BLUE, RED, band, bars, listing
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey

LINES: tuple[dict[str, Any], ...] = (
    {"color": RED, "label": "predators"},
    {"color": BLUE, "linestyle": (0, (3, 1)), "label": "prey"},
)
MARKS: tuple[dict[str, Any], ...] = (
    {"color": RED, "marker": "s", "markerfacecolor": "none", "label": "predators"},
    {"color": BLUE, "marker": "x", "label": "prey"},
)
_SYMBOLS = {
    "size": "L",
    "prey_birth": "σ",
    "predator_death": "μ",
    "predation": "λ",
    "capacity_low": "K−",
    "capacity_high": "K+",
    "period": "T_k",
    "time_low": "T−",
    "time_high": "T+",
}


def setting(*studies: Result) -> str:
    """The model's parameters, as far as they are the same at all points."""
    first, *others = (point for study in studies for point in study.points)
    shared = {k: s for k, s in _SYMBOLS.items() if first.get(k) is not None and all(p[k] == first[k] for p in others)}
    return listing(first, **shared)


def draw_densities(ax: Axes, point: Result, time: Array, runs: Array) -> None:
    """`runs` is indexed by run, species and time. Densities above K(t) are shaded."""
    for species, style in enumerate(LINES):
        band(ax, time, runs[:, species], linewidth=0.9, **style)
    top = 1.08 * ax.dataLim.ymax
    capacity = np.minimum(PredatorPrey.of(point.parameters).capacity(time), top)
    ax.fill_between(time, capacity, top, step="post", color="0.88", linewidth=0, zorder=0, label="above $K(t)$")
    unit = " (MCS)" if "size" in point.parameters else ""
    ax.set(xlim=(time[0], time[-1]), ylim=(0, top), xlabel=f"$t${unit}", ylabel=r"$\rho(t)$")


def draw_spectrum(ax: Axes, periods: Array, runs: Array, longest: float) -> None:
    """`runs` is indexed by run, species and period."""
    shown = (periods <= longest) & (periods >= longest / 40)
    for species, style in enumerate(MARKS):
        own = runs[:, species, shown]
        marked = own.mean(0) >= 0.1 * own.mean(0).max()  # Symbols on the floor would merge into a bar.
        bars(ax, periods[shown], own, linewidth=0.6, capsize=0, markevery=marked, **style)
    ax.set(xlim=(0, longest), xlabel=r"period $2\pi/\omega$", ylabel=r"$|\rho(\omega)|$")
