"""Figs. 3 to 6: the two densities at one correlation time."""

import numpy as np

from econoise.kit.plates import PAGE, Plate, grid_of, listing, tex, title, top_legend
from econoise.kit.results import Result
from econoise.papers.competition.figures import draw_first_run


def figure(traces: Result) -> Plate:
    fig, axes = grid_of(len(traces.points), 2, PAGE, 1.9)
    for index, (ax, point) in enumerate(zip(axes, traces.each(), strict=True)):
        draw_first_run(ax, point)
        p = point.parameters
        title(ax, index, rf"$\tau_c = {tex(p['correlation_time'])}$, $\sigma = {tex(p['noise'])}$")
        # Scale to the motion, not to the first fall from x(0).
        later = point["densities"].query("replicate == 0 and time > 20")[["x", "y"]].to_numpy()
        spare = 0.01 + 0.05 * np.ptp(later)
        ax.set_ylim(later.min() - spare, later.max() + spare)
    top_legend(fig, axes[0])
    setting = listing(p, growth="μ", capacity="α", drive="γ", period="2π/ω0", interaction_noise="σ_β")
    return Plate(
        fig,
        "Densities of the two competitors in one run at each intensity σ of the coloured noise. The panels share "
        f"one path of β, and differ in vertical scale. {listing(p, correlation_time='τ_c')}, {setting}; "
        f"x(0) = y(0) = {p['initial_density']:g} and ζ(0) = 0.",
    )
