"""Figs. 2 and 3: traces and spectra of the rate equations."""

from econoise.kit.plates import PAGE, Plate, grid_of, title, top_legend
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey
from econoise.papers.swailem.figures.common import draw_densities, draw_spectrum, setting
from econoise.papers.swailem.readings.mean_field import late_spectrum

_PERIODS_SHOWN = 16


def traces(study: Result) -> Plate:
    points = list(study.each())[:2]
    fig, axes = grid_of(len(points), 1, PAGE, 1.8)
    for index, (ax, point) in enumerate(zip(axes, points, strict=True)):
        table, period = point["densities"], PredatorPrey.of(point.parameters).period
        table = table[table["time"] >= table["time"].max() - _PERIODS_SHOWN * period]
        draw_densities(ax, point, table["time"].to_numpy(), table[["predator", "prey"]].to_numpy().T[None])
        title(ax, index, f"$T_k = {period:g}$")
    top_legend(fig, axes[0])
    return Plate(
        fig,
        f"Densities from the rate equations in the last {_PERIODS_SHOWN} switching periods of a long run. "
        f"{setting(study)}. A trace that never repeats is chaotic, and its details depend on rounding.",
    )


def spectra(study: Result) -> Plate:
    fig, axes = grid_of(len(study.points), 3, PAGE, 2.2)
    for index, (ax, point) in enumerate(zip(axes, study.each(), strict=True)):
        period = PredatorPrey.of(point.parameters).period
        periods, amplitudes = late_spectrum(point)
        draw_spectrum(ax, periods, amplitudes[None], min(4.5 * period, max(360, 1.2 * period)))
        title(ax, index, f"$T_k = {period:g}$")
    top_legend(fig, axes[0])
    return Plate(
        fig,
        f"Fourier amplitudes of the rate equations' densities, over the last 48 switching periods. {setting(study)}.",
    )
