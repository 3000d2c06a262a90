"""Pictures and movies of a lattice in one to three dimensions, with any number of species."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

from econoise.arrays import Array
from econoise.errors import InputError
from econoise.kit.plates import COLOURS, panels, picture
from econoise.kit.results import Result
from econoise.plots.view import MOST_QUANTITIES, Panel, View, add_legend, entry, label, plain, spread, worded

_PLACE = ("layer", "row", "column")
_PICTURES = 3
_MOST_FRAMES = 200
_MOST_NAMED = 24


def is_field(declared: Mapping[str, str]) -> bool:
    return {"time", "column"} <= declared.keys()


class Lattice:
    """The snapshots of the first run that has any. A cube is cut through its middle."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.axes = [name for name in _PLACE if name in view.declared and name in view.frame]
        self.species = [column for column in view.columns if column not in ("time", *self.axes)]
        part = next(part for part in view.result.each() if len(part[view.table]))
        rows, said = part[view.table], [label(part, view.varied)]
        if "replicate" in rows and view.result.replicates > 1:
            said.append(f"run {rows['replicate'].min()}")
            rows = rows[rows["replicate"] == rows["replicate"].min()]
        self.times = np.unique(rows["time"])
        self.shape = [int(rows[name].max()) + 1 for name in self.axes]
        if "layer" in self.axes:
            said.append(f"layer {self.shape[0] // 2} of {self.shape[0]}")
            rows, self.axes, self.shape = rows[rows["layer"] == self.shape[0] // 2], self.axes[1:], self.shape[1:]
        self.rows, self.which = rows, ", ".join(filter(None, said))
        self.counted = all(rows[column].dtype.kind in "iub" for column in self.species)

    @cached_property
    def colours(self) -> Array:
        count = len(self.species)
        many = colormaps["turbo"](np.linspace(0.05, 0.95, count))
        return (to_rgba_array(COLOURS[:count]) if count <= len(COLOURS) else many)[:, :3]

    @cached_property
    def full(self) -> Array:
        """The number on a site at which each species' colour is deepest, so that a rare one shows too."""
        counts = (self.rows[name].to_numpy(np.float32) for name in self.species)
        return np.array([np.quantile(each[each > 0], 0.9) if each.any() else 1 for each in counts], np.float32)

    def image(self, time: float | None, column: str | None = None) -> Array:
        """One column's values, or all species as colours. Without a time, a line's whole history."""
        rows = self.rows if time is None else self.rows[self.rows["time"] == time]
        sites, shape = [rows[name].to_numpy() for name in self.axes], self.shape
        if time is None:
            sites, shape = [np.searchsorted(self.times, rows["time"]), *sites], [len(self.times), *shape]
        if column:
            values = np.zeros(shape)
            values[tuple(sites)] = rows[column]
            return values
        shares = (rows[self.species].to_numpy(np.float32) / self.full).clip(0, 1)
        totals = shares.sum(axis=1, keepdims=True)
        colours = np.ones([*shape, 3], np.float32)
        colours[tuple(sites)] = 1 - np.sqrt(totals.clip(0, 1)) * (1 - shares @ self.colours / totals.clip(1e-9))
        return colours.clip(0, 1)

    def draw(self, time: float | None, column: str | None, ax: Axes) -> Any:
        values = self.image(time, column)
        limits = {"vmin": self.rows[column].min(), "vmax": self.rows[column].max()} if column else {}
        if time is None:
            drawn = ax.pcolormesh(np.arange(*self.shape), self.times, values, rasterized=True, **limits)
            ax.set(xlabel="site", ylabel="time")
        else:
            drawn = picture(ax, np.atleast_2d(values) if column else values.reshape(-1, self.shape[-1], 3), **limits)
            ax.set(title=f"time {worded(time)}", aspect="equal" if len(self.shape) > 1 else "auto")
        if column:
            ax.figure.colorbar(drawn, cax=ax.inset_axes((1.03, 0, 0.05, 1)), label=plain(column))
        for name, colour in zip([] if column else self.species[:_MOST_NAMED], self.colours, strict=False):
            ax.plot([], [], "s", color=colour, markersize=6, label=entry(name), scalex=False, scaley=False)
        return drawn

    @property
    def views(self) -> list[str | None]:
        """Counts share one picture. Other values get one each."""
        return [None] if self.counted else list(self.species[:MOST_QUANTITIES])

    @property
    def has_history(self) -> bool:
        return len(self.shape) == 1 and len(self.times) > 1


def pictures(view: View) -> list[Panel]:
    lattice = Lattice(view)
    if lattice.which:
        view.say(f"The lattice is that of {lattice.which}.")
    if lattice.counted:
        view.say("An empty site is white, and a shared one has its species' colours mixed.")
    if len(lattice.species) > (most := _MOST_NAMED if lattice.counted else MOST_QUANTITIES):
        what = "named" if lattice.counted else "shown"
        view.say(f"Only the first {most} of {len(lattice.species)} species are {what}.")
    times = [None] if lattice.has_history else spread(lattice.times.tolist(), _PICTURES)
    return [partial(lattice.draw, time, column) for column in lattice.views for time in times]


def movie(result: Result) -> Iterator[Figure]:
    """A frame for each snapshot. On a line, the history is uncovered as time goes on."""
    tables = [name for name, about in result.tables.items() if is_field(about["columns"]) and len(result[name])]
    if not tables:
        raise InputError(f"This study of {result.study['experiment']} has no snapshots of a lattice to film.")
    lattice = Lattice(View(result, tables[0]))
    columns, first = lattice.views[:3], None if lattice.has_history else lattice.times[0]
    figure, axes = panels(1, len(columns), 4.0 * len(columns), 4.3)
    drawn = [lattice.draw(first, column, ax) for column, ax in zip(columns, axes, strict=True)]
    add_legend(figure, axes)
    figure.supxlabel(plain(lattice.which), fontsize=8)
    covers = [ax.axhspan(*ax.get_ylim(), color="white", linewidth=0) for ax in axes if lattice.has_history]
    for time in spread(lattice.times.tolist(), _MOST_FRAMES):
        for index, (column, ax) in enumerate(zip(columns, axes, strict=True)):
            ax.set_title(f"time {worded(time)}")
            if lattice.has_history:
                covers[index].set_y(time)
                ax.set_ylim(lattice.times[0], lattice.times[-1])
            else:
                drawn[index].set_data(lattice.image(time, column).reshape(drawn[index].get_array().shape))
        yield figure
