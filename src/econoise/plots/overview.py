"""The default plot of a study: its experiment's first table with rows, drawn as that table's description suggests."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from pandas.api.types import is_numeric_dtype

from econoise.kit.plates import COLOURS, COLUMN, MARKERS, PAGE, Plate, grid_of, line, picture
from econoise.kit.results import Result

_MOST_CURVES = 8
_MOST_PANELS = 12


def figure(result: Result) -> Plate:
    described = result.tables.values()
    about = next(d for d in described if not result[d["table"]].empty)
    table, x = about["table"], about["plot"]["x"]
    frame = result[table]
    ys = (about["plot"]["y"] or [c for c in frame if c not in (x, "replicate", *result.swept)])[:_MOST_PANELS]
    varied = [key for key in result.swept if len(result.values(key)) > 1]
    is_field = "row" in about["columns"]
    if x is None and varied:
        x = max(varied, key=lambda key: len(result.values(key)))
    others = [key for key in varied if key != x]
    parts = list(result.each(*others)) if others else [result]
    shown = [parts[i] for i in np.unique(np.linspace(0, len(parts) - 1, _MOST_CURVES).round().astype(int))]

    fig, axes = grid_of(len(ys), 2, PAGE if len(ys) > 1 else 1.5 * COLUMN, 2.6)
    for ax, y in zip(axes, ys, strict=True):
        if is_field:
            _field(ax, shown[0][table], y)
        elif x is None:
            _single_point(ax, frame, y)
        else:
            for index, part in enumerate(shown):
                label = ", ".join(f"{key} = {part.parameters[key]}" for key in others)
                _curve(ax, part[table], x, y, index, label.replace("$", r"\$"))
    if others and not is_field:
        fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4 // min(len(others), 2))
    sample = f" ({len(shown)} of {len(parts)} curves)" if len(shown) < len(parts) and not is_field else ""
    runs = (
        f", mean ± standard error of {result.replicates} runs" if result.replicates > 1 and x and not is_field else ""
    )
    caption = f"{result.study['experiment']}: {table}{runs}{sample}"
    fig.supxlabel(caption, fontsize=8, parse_math=False)
    return Plate(fig, caption)


def _field(ax: Axes, frame: Any, y: str) -> None:
    frame = frame[(frame["replicate"] == 0) & (frame["time"] == frame["time"].max())]
    image = picture(ax, frame[y].to_numpy().reshape(frame["row"].max() + 1, -1))
    ax.set_title(f"{y} at time {frame['time'].max()}, first point and run")
    ax.figure.colorbar(image, ax=ax)


def _single_point(ax: Axes, frame: Any, y: str) -> None:
    if len(frame) > 1:
        ax.hist(frame[y], bins="sturges", color=COLOURS[0])
        ax.set(xlabel=y, ylabel="count")
    else:
        ax.bar_label(ax.bar([y], frame[y], yerr=frame.get(f"{y}_error"), width=0.3, color=COLOURS[0]), fmt="%.6g")
        ax.set_xlim(-1, 1)
        ax.margins(y=0.15)


def _curve(ax: Axes, frame: Any, x: str, y: str, index: int, label: str) -> None:
    if "replicate" in frame:
        frame = frame.groupby([x, "replicate"], as_index=False)[y].mean()
    groups = frame.groupby(x)
    centre = groups[y].mean()
    error = groups[f"{y}_error"].mean() if f"{y}_error" in frame else groups[y].sem() * ("replicate" in frame)
    style = line(index, label=label)
    if len(centre) <= 60:
        ax.errorbar(centre.index, centre, error.fillna(0), marker=MARKERS[index % len(MARKERS)], **style)
    else:
        ax.plot(centre.index, centre, **style)
        ax.fill_between(centre.index, centre - error, centre + error, color=style["color"], alpha=0.25, linewidth=0)
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    if _spans_decades(centre.index):
        ax.set_xscale("log")
    if x != "time" and _spans_decades(centre):
        ax.set_yscale("log")


def _spans_decades(values: Any) -> bool:
    return bool(is_numeric_dtype(values) and values.min() > 0 and values.max() > 30 * values.min())
