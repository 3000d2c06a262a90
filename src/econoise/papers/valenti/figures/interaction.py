"""Figs. 1 and 2: the double well, and β hopping in it."""

import numpy as np

from econoise.kit.plates import BLUE, GREY, PAGE, Plate, grid_of, listing, panels, tex, title
from econoise.kit.results import Result
from econoise.models.competition import DoubleWell

_WELL = {"barrier": "h", "half_width": "η", "offset": "ρ"}


def potential(study: Result) -> Plate:
    well = DoubleWell.of(study.parameters)
    beta = well.centre + well.half_width * np.linspace(-1.6, 1.6, 400)
    fig, (ax,) = panels()
    ax.plot(beta, well.potential(beta), color=BLUE)
    ax.axvline(1, color=GREY, linestyle=":")
    for text, side in (("coexistence  ", "right"), ("  exclusion", "left")):
        ax.text(1, 0.93, text, ha=side, va="top", transform=ax.get_xaxis_transform())
    ax.set(xlabel=r"$\beta$", ylabel=r"$U(\beta)$")
    return Plate(
        fig,
        "The potential of the interaction β at the moment when the periodic force vanishes. The dotted line at "
        f"β = 1 parts coexistence from exclusion. {listing(study.parameters, **_WELL)}.",
    )


def paths(study: Result) -> Plate:
    fig, axes = grid_of(len(study.points), 2, PAGE, 1.9, sharey=True)
    for index, (ax, point) in enumerate(zip(axes, study.each(), strict=True)):
        run = point["interaction"].query("replicate == 0")
        ax.plot(run["time"], run["beta"], color=BLUE, linewidth=0.5)
        ax.axhline(1, color=GREY, linestyle=":")
        ax.margins(x=0)
        ax.set(xlabel="$t$", ylabel=r"$\beta$")
        title(ax, index, rf"$\sigma_\beta = {tex(point.parameters['interaction_noise'])}$")
    return Plate(
        fig,
        "One run of β(t) at each noise strength σ_β, starting in the lower well. Above the dotted line one "
        f"species excludes the other. {listing(study.parameters, drive='γ', period='2π/ω0', **_WELL)}.",
    )
