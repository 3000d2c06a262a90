"""Figs. 4 and 5: time averages of the rate equations."""

from econoise.kit.plates import BLACK, ORANGE, PAGE, RED, Plate, panels, title, top_legend
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey
from econoise.papers.swailem.figures.common import setting
from econoise.papers.swailem.readings.lattice import SPECIES, relative_periods
from econoise.papers.swailem.readings.mean_field import time_average


def switching(study: Result) -> Plate:
    model = PredatorPrey.of(study.parameters)
    fast, slow = model.harmonic_capacity, model.slow_capacity
    fig, axes = panels(1, 2, PAGE, 2.7)
    for index, (ax, name) in enumerate(zip(axes, SPECIES, strict=True)):
        ax.axhline(model.coexistence(fast)[index], color=RED, label=rf"fixed $\bar K = {fast:.3g}$")
        ax.axhline(model.coexistence(slow)[index], color=ORANGE, linestyle="--", label=f"fixed $K^* = {slow:.3g}$")
        ax.plot(relative_periods(study), study["averages"][name], "x", color=BLACK, ms=2.5, mew=0.5, label="switching")
        ax.set(xscale="log", xlabel=r"$T_k/\tau$", ylabel=r"$\rho_\infty$")
        title(ax, index, name)
    # On an automatic scale, the prey's rounding errors would look like structure.
    prey, span = model.coexistence(fast)[1], max(axes[0].dataLim.height, axes[1].dataLim.height)
    axes[1].set_ylim(prey - span, prey + span)
    top_legend(fig, axes[0])
    return Plate(
        fig,
        f"Mean densities of the rate equations over {study.parameters['periods']} periods, against the switching "
        f"period in units of the intrinsic period τ = {model.intrinsic_period:.2f}. Lines are the stationary "
        f"densities at the harmonic mean K̄ and at K* (Eq. 9); for the prey they coincide. {setting(study)}.",
    )


def fixed(study: Result) -> Plate:
    model, table = PredatorPrey.of(study.parameters), study["densities"]
    stationary = model.coexistence(model.capacity_high)[1]
    fig, (ax,) = panels()
    ax.plot(table["time"], table["prey"], color=BLACK, linewidth=0.8, label="$b(t)$")
    ax.axhline(stationary, color=RED, linestyle="--", label=f"$b_0 = {stationary:g}$")
    ax.margins(x=0)
    ax.set(xlabel="$t$", ylabel="prey density")
    ax.legend()
    return Plate(
        fig,
        "The prey density of the rate equations at a fixed capacity, and its stationary value. Its mean over the "
        f"time shown is {time_average(study, 'prey'):.5f}. {setting(study)}.",
    )
