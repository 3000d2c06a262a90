"""Figs. 14 and 15: long-time means on the lattice against the switching period."""

import numpy as np

from econoise.kit.plates import BLACK, PAGE, RED, Plate, band, bars, panels, title, top_legend
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey
from econoise.papers.swailem.figures.common import setting
from econoise.papers.swailem.readings import lattice


def figure(switching: Result, static: Result) -> Plate:
    x, p = lattice.relative_periods(switching), switching.parameters
    means, fixed = lattice.long_time_means(switching), lattice.long_time_means(static)
    ends = np.array([0, 1.05 * x.max()])
    fig, axes = panels(1, 2, PAGE, 2.7)
    for index, (ax, name) in enumerate(zip(axes, lattice.SPECIES, strict=True)):
        band(ax, ends, fixed[:, [0, 0], index], color=RED, label=f"fixed $K = {static.parameters['capacity_low']}$")
        bars(ax, x, means[..., index], color=BLACK, marker="x", linestyle=":", linewidth=0.6, label="switching $K$")
        ax.set(xlabel=r"$T_k/\tau$", ylabel=r"$\rho_\infty$", xlim=ends)
        title(ax, index, name)
    top_legend(fig, axes[0])
    return Plate(
        fig,
        f"Densities on the lattice, averaged over {p['periods']} periods or at least {p['least_steps']} steps, against "
        f"the switching period. τ = {PredatorPrey.of(p).intrinsic_period:.1f} is the rate equations' period at the "
        f"harmonic mean capacity. {setting(switching)}. Means and standard errors over all {switching.replicates} "
        f"runs at each period ({(~switching['runs']['survived']).sum()} lost the predators), and "
        f"{static.replicates} at fixed K.",
    )
