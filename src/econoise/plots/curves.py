"""Panels of a quantity against time, another column or the sweep."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from econoise.kit.plates import BLACK, BLUE, COLOURS, GREEN, GREY, MARKERS, ORANGE, PURPLE, line
from econoise.kit.results import Result
from econoise.plots.view import Panel, View, entry, finish, name_of, plain, positions

_SINGLE_RUNS = (ORANGE, GREEN, PURPLE)
_QUANTILES = (0.05, 0.95)
_RUNAWAY = 30
_MOST_ENSEMBLES = 24
_MOST_MARKERS = 60
_MOST_VERTICES = 4000


def against(view: View, x: str) -> list[Panel]:
    """Runs that follow a column get a panel for each point of the sweep. Anything else shares one."""
    keys = [key for key in view.varied if key != x]
    repeated = "replicate" in view.frame and view.result.replicates > 1
    if repeated and x not in view.varied:
        parts = view.parts(keys, min(6, _MOST_ENSEMBLES // max(len(view.quantities), 1)))
        return [partial(_ensemble, view, x, quantity, *part) for part in parts for quantity in view.quantities]
    if repeated:
        view.say(f"Mean ± standard error of {view.result.replicates:,} runs; dots are single runs.")
    elif any(view.error_of(column) for column, _ in view.quantities):
        view.say("Errors are one standard error.")
    return [partial(_curves, view, x, quantity, view.parts(keys)) for quantity in view.quantities]


def _ensemble(view: View, x: str, quantity: tuple[str, Any], label: str, part: Result, ax: Axes) -> None:
    y, rows = quantity[0], view.rows(part, quantity)
    values = rows[y].astype(float)
    for index, (run, colour) in enumerate(zip(rows["replicate"].unique(), _SINGLE_RUNS, strict=False)):
        own = rows["replicate"] == run
        single = values[own].groupby(rows[x][own]).mean()
        ax.plot(single, color=colour, linewidth=0.5, label=None if index else "single runs")
    groups = values.groupby(rows[x])
    counts = groups.size()
    if (counts > 1).mean() < 0.5 and len(counts) > rows["replicate"].value_counts().max():
        view.say(f"The runs share no values of {x}, so only single runs are shown.")
    elif len(rows):
        view.say(f"Single runs, and the mean and the 5 % to 95 % quantiles of {view.result.replicates:,} runs.")
        if counts.min() < counts.max():
            view.say("Where some runs have ended, these describe only the others.")
        low, high = (groups.quantile(share) for share in _QUANTILES)
        _band(ax, low, high, color=BLUE, label="5 % to 95 %")
        ax.plot(groups.mean(), color=BLACK, linewidth=1.2, label="mean")
        _beside(view, ax, rows, rows[x], y, BLUE, labelled=True)
        _tame_runaways(view, ax, values.abs().groupby(rows[x]).quantile(0.75).max())
    ax.set_title(plain(label))
    finish(view, ax, (x, rows[x]), (quantity, values))


def _tame_runaways(view: View, ax: Axes, usual: float) -> None:
    """A few runs that explode would flatten all the others."""
    if 0 < _RUNAWAY * usual < np.abs(ax.dataLim.intervaly).max():
        knee = 1.0001 * 10.0 ** round(float(np.log10(usual)))  # Just above, or rounding adds a tick below it.
        ax.set_yscale("symlog", linthresh=knee, linscale=3)
        ax.set_ylim(bottom=-knee / 30 if ax.dataLim.y0 >= 0 else None)
        view.say("Where a few runs go far beyond the rest, the axis turns logarithmic after its first tick.")


def _curves(view: View, x: str, quantity: tuple[str, Any], parts: list[tuple[str, Result]], ax: Axes) -> None:
    y, drawn = quantity[0], []
    for index, (label, part) in enumerate(parts):
        rows = view.rows(part, quantity)
        places = positions(rows[x])
        centre, error = _mean_and_error(view, rows, places, y, ax, COLOURS[index])
        compared = y in view.hint("beside", {})
        style = line(index, label=entry(label or compared * y))
        style |= {"linestyle": "-"} if compared else {}
        if len(parts) == 1 and y not in view.declared:  # Each species has the colour that it has on a lattice.
            style["color"] = COLOURS[view.columns.index(y) % len(COLOURS)]
        few = len(centre) <= _MOST_MARKERS
        gaps = x in view.varied and len(centre) < len(part.values(x))
        if gaps or (few and (x in view.varied or error is not None or len(centre) == 1)):
            style |= {"linestyle": "none"} if gaps else {}  # A line would make up values where there are none.
            ax.errorbar(centre.index, centre, error, marker=MARKERS[index] if few else ".", elinewidth=0.6, **style)
        else:
            ax.plot(centre, **style)
            if error is not None:
                _band(ax, centre - error, centre + error, color=style["color"])
        _beside(view, ax, rows, places, y, COLOURS[index] if len(parts) > 1 else BLACK, labelled=not index)
        drawn.append(centre)
    whole = pd.concat(drawn)
    finish(view, ax, (x, whole.index.unique()), (quantity, whole))


def _mean_and_error(
    view: View, rows: pd.DataFrame, places: pd.Series, y: str, ax: Axes, colour: str
) -> tuple[pd.Series, pd.Series | None]:
    """Over runs, which are drawn as dots, if there are several. Otherwise the error is the table's own, if any."""
    in_order, values = places.dtype.kind in "iuf", rows[y].astype(float)
    if "replicate" in rows and view.result.replicates > 1:
        runs = values.groupby([places, rows["replicate"]], sort=in_order).mean().droplevel(1)
        ax.plot(runs, ".", color=colour, alpha=0.3, markersize=2.5, markeredgewidth=0, rasterized=len(runs) > 1000)
        groups = runs.groupby(level=0, sort=in_order)
        return groups.mean(), groups.sem().fillna(0)
    column = view.error_of(y)
    error = rows[column].groupby(places, sort=in_order).mean().abs().replace(np.inf, 0).fillna(0) if column else None
    return values.groupby(places, sort=in_order).mean(), error


def _beside(view: View, ax: Axes, rows: pd.DataFrame, places: pd.Series, y: str, colour: str, labelled: bool) -> None:
    column = view.hint("beside", {}).get(y)
    if column in rows and rows[column].notna().any():
        values = rows[column].groupby(places).mean()
        ax.plot(values, "--", color=colour, zorder=3, label=entry(column) if labelled else None)


def _band(ax: Axes, low: pd.Series, high: pd.Series, **style: Any) -> None:
    """Where there are more values than pixels, it is drawn as their envelope."""
    if len(low) > _MOST_VERTICES:
        bins = np.arange(len(low)) * _MOST_VERTICES // len(low)
        places = low.index.to_series().groupby(bins).mean()
        low, high = low.groupby(bins).min().set_axis(places), high.groupby(bins).max().set_axis(places)
    ax.fill_between(low.index, low, high, alpha=0.2, linewidth=0, **style)


def dots(view: View) -> list[Panel]:
    """Every row, against `x` or the sweep. With neither, two columns against each other, or one against its last."""
    x = view.hint("x") or next(iter(view.varied), None)
    parts = view.parts([key for key in view.varied if key != x])
    if x is None and len(view.columns) > 1:
        x = view.columns[0]
    return [partial(_dots, view, x, quantity, parts) for quantity in view.quantities if quantity[0] != x]


def _dots(view: View, x: str | None, quantity: tuple[str, Any], parts: list[tuple[str, Result]], ax: Axes) -> None:
    y = quantity[0]
    for index, (label, part) in enumerate(parts):
        rows = view.rows(part, quantity)
        runs = rows["replicate"] if "replicate" in rows else np.zeros(len(rows))
        places = positions(rows[x]) if x else rows[y].groupby(runs).shift()
        size = 1.5 if len(rows[y].round(9).unique()) > 300 else 5
        style: dict[str, Any] = {"markersize": size, "markeredgewidth": 0, "rasterized": len(rows) > 1000}
        ax.plot(places, rows[y], ".", color=COLOURS[index], label=entry(label), **style)
    finish(view, ax, (x or f"previous {name_of(quantity)}", places.dropna()), (quantity, rows[y]))


def survival(view: View) -> list[Panel]:
    view.say(f"The share of {view.result.replicates:,} runs that survive (Kaplan–Meier), ± one standard error.")
    return [partial(_survival, view, view.parts(view.varied))]


def _survival(view: View, parts: list[tuple[str, Result]], ax: Axes) -> None:
    for index, (label, part) in enumerate(parts):
        rows = part[view.table]
        ends = (~rows["censored"].astype(bool)).groupby(rows["time"]).agg(["sum", "size"])
        at_risk = len(rows) - ends["size"].cumsum() + ends["size"]
        alive = (1 - ends["sum"] / at_risk).cumprod()
        error = (alive * np.sqrt((ends["sum"] / (at_risk * (at_risk - ends["sum"]))).cumsum())).fillna(0)  # Greenwood
        times, share, error = np.r_[0, ends.index], np.r_[1, alive], np.r_[0, error]
        ax.step(times, share, where="post", **line(index, label=entry(label)))
        ax.fill_between(times, share - error, share + error, step="post", color=COLOURS[index], alpha=0.2, linewidth=0)
    ax.axhline(0, color=GREY, linewidth=0.4)
    ax.set(xlabel="time", ylabel="share surviving", ylim=(-0.03, 1.03))
    medians = pd.Series([part[view.table]["time"].median() for _, part in parts]).dropna()
    if medians.min() > 0 and medians.max() > 10 * medians.min():
        ax.set(xscale="log", xlim=(medians.min() / 10, None))
