"""Figs. 17 and 19: correlations in time and space."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from econoise.kit.estimates import jackknife, transform
from econoise.kit.plates import BLUE, GREEN, GREY, PAGE, RED, Plate, band, line, panels, title, top_legend
from econoise.kit.results import Result
from econoise.papers.swailem.figures.common import setting
from econoise.papers.swailem.readings import lattice

_STYLES: dict[Any, dict[str, Any]] = {
    pair: {"color": colour, "linestyle": dash, "label": f"$C_{{{pair}}}$"}
    for pair, colour, dash in (("aa", RED, "-"), ("ab", GREEN, "-."), ("bb", BLUE, "--"))
}


def _in_time(ax: Axes, study: Result) -> None:
    inset, periods = ax.inset_axes((0.55, 0.62, 0.41, 0.34)), lattice.correlation_periods(study)
    for pair, style in _STYLES.items():
        runs = lattice.time_correlation(study, pair)
        band(ax, np.arange(runs.shape[1]), runs, **style)
        value, error = jackknife(lambda mean: transform(mean, periods), runs)
        inset.plot(periods, value, linewidth=0.8, **style)
        inset.fill_between(periods, value - error, value + error, color=style["color"], alpha=0.25, linewidth=0)
    low, high = ax.dataLim.intervaly
    reach = max(high, 2.4 * np.abs(runs.mean(0)[runs.shape[1] // 3 :]).max() - 1.4 * low)  # Room for the inset.
    ax.set(xlabel="$t - t_0$ (MCS)", ylabel="$C_{ij}(t)$", ylim=(low - 0.05 * (high - low) - 1e-9, 1.05 * reach))
    inset.set_xlabel(r"period $2\pi/\omega$", fontsize=7, labelpad=0)
    inset.set_ylabel(r"$|C_{ij}(\omega)|$", fontsize=7, labelpad=1)
    inset.tick_params(labelsize=7, length=2)
    title(ax, 0, f"$t_0 = {min(study.parameters['origins'])}$")


def _finish(axes: list[Axes]) -> None:
    for ax in axes:
        ax.axhline(0, color=GREY, linewidth=0.5, zorder=0)
        ax.margins(x=0)


def _method(study: Result) -> str:
    repeats = study.parameters["repeats"]
    again = f", over {repeats} starting times whole periods apart," if repeats > 1 else ""
    return (
        f"a is the predator and b the prey. {setting(study)}. Averages are over all sites{again} and over "
        f"{lattice.runs_used(study)}; bands are standard errors across runs."
    )


def one_origin(study: Result) -> Plate:
    fig, axes = panels(1, 2, PAGE, 2.9)
    _in_time(axes[0], study)
    origin = min(study.parameters["origins"])
    for pair, style in _STYLES.items():
        runs = lattice.space_correlation(study, pair, origin)
        band(axes[1], np.arange(runs.shape[1]), runs, marker=".", **style)
    axes[1].set(xlabel="$x$", ylabel="$C_{ij}(x)$")
    title(axes[1], 1, f"$t_0 = {origin}$")
    _finish(axes)
    top_legend(fig, axes[0])
    return Plate(
        fig,
        "Connected correlations (a) on one site over time, with their Fourier transforms in the inset, and (b) "
        f"over distance. {_method(study)}",
    )


def several_origins(study: Result) -> Plate:
    fig, axes = panels(2, 2, PAGE, 5.4)
    _in_time(axes[0], study)
    for panel, (ax, pair) in enumerate(zip(axes[1:], _STYLES, strict=True), start=1):
        for index, origin in enumerate(sorted(set(study.parameters["origins"]))):
            runs = lattice.space_correlation(study, pair, origin)
            scale = np.abs(runs.mean(0)).max() or 1
            band(ax, np.arange(runs.shape[1]), runs / scale, label=f"$t_0 = {origin}$", **line(index))
        ax.set(xlabel="$x$", ylabel=f"$C_{{{pair}}}(x)\\,/\\,\\max|C_{{{pair}}}|$")
        ax.legend(loc="upper right", ncols=1 + (pair == "ab"), columnspacing=1)
        title(ax, panel)
    axes[0].legend(loc="upper left", bbox_to_anchor=(0.06, 1))
    _finish(axes)
    return Plate(
        fig,
        "Connected correlations (a) on one site over time, with their Fourier transforms in the inset, and (b–d) "
        "over distance at several phases of the season, each divided by its greatest size. That is the size at x = 0, "
        f"by which the paper divides, except where C_ab(0) is close to zero. {_method(study)}",
    )
