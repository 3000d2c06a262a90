"""Figs. 3 and 4: snapshots of the coupled map lattice."""

from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from econoise.kit.estimates import Array
from econoise.kit.plates import COLUMN, PAGE, Plate, grid_of, listing, panels, picture, tex, title
from econoise.kit.results import Result


def _fields(point: Result) -> dict[int, Array]:
    run = point["fields"].query("replicate == 0")
    return {time: rows["x"].to_numpy().reshape(point.parameters["size"], -1) for time, rows in run.groupby("time")}


def _draw(fig: Figure, axes: Sequence[Axes], fields: Sequence[Array]) -> list[Any]:
    """All on one grey scale: scaled panel by panel, the faintest noise would look like a pattern."""
    scale = {"vmin": min(field.min() for field in fields), "vmax": max(field.max() for field in fields)}
    images = [picture(ax, field, cmap="gray", **scale) for ax, field in zip(axes, fields, strict=False)]
    fig.colorbar(images[0], ax=axes, label="$x$", shrink=0.7, aspect=30, pad=0.02)
    return images


def _setting(study: Result) -> str:
    p = study.parameters
    return (
        f"{p['size']} × {p['size']} sites, {listing(p, growth='μ', diffusion='D', period='2π/ω0', amplitude='α')}; "
        f"x and y start uniform below {p['initial_high']:g}. All panels share one grey scale."
    )


def cycle(study: Result) -> Plate:
    fields = _fields(study)
    fig, axes = grid_of(len(fields), 4, PAGE, 1.6)
    _draw(fig, axes, list(fields.values()))
    for index, (ax, time) in enumerate(zip(axes, fields, strict=True)):
        title(ax, index, f"$n = {time}$")
    noise = listing(study.parameters, noise="σ", offset="ε")
    return Plate(fig, f"The field x of one run, through one period of β. {noise}, {_setting(study)}")


def cases(study: Result) -> Plate:
    rows = [(point.parameters, _fields(point)) for point in study.each()]
    columns = len(rows[0][1])
    fig, axes = panels(len(rows), columns, PAGE, 1.5 * len(rows) + 0.25)
    _draw(fig, axes, [field for _, fields in rows for field in fields.values()])
    for ax, time in zip(axes, rows[0][1], strict=False):
        ax.set_title(f"$n = {time}$", loc="center")
    for index, (p, _) in enumerate(rows):
        label = rf"({chr(ord('a') + index)})  $\sigma = {tex(p['noise'])}$, $\varepsilon = {p['offset']:g}$"
        axes[index * columns].set_ylabel(label)
    return Plate(
        fig,
        f"The field x at the same phase of successive periods; one run a row, from one start. {_setting(study)}",
    )


def movie(study: Result) -> Iterator[Figure]:
    fields = _fields(study)
    fig, (ax,) = panels(height=0.9 * COLUMN)
    (image,) = _draw(fig, [ax], list(fields.values()))
    for time, field in fields.items():
        image.set_data(field)
        ax.set_title(f"$n = {time}$")
        yield fig
