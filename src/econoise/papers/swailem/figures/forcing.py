"""Fig. 1: the switching carrying capacity."""

import numpy as np

from econoise.kit.plates import BLACK, BLUE, Plate, panels
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey


def figure(study: Result) -> Plate:
    model = PredatorPrey.of(study.parameters)
    period, low, high = model.period, model.capacity_low, model.capacity_high
    switches = np.sort([n * period + offset for n in range(4) for offset in (0, model.time_low)])[:-1]
    fig, (ax,) = panels(height=1.9)
    ax.stairs(model.capacity((switches[:-1] + switches[1:]) / 2), switches, baseline=None, color=BLUE, linewidth=1.4)
    arrow = {"arrowstyle": "<->", "color": BLACK, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.7}
    ax.annotate("", (period, 1.1 * high), (2 * period, 1.1 * high), arrowprops=arrow)
    ax.text(1.5 * period, 1.14 * high, "$T_k$", ha="center", va="bottom")
    ax.set_xticks(period * np.arange(4), ["0", "$T_k$", "$2T_k$", "$3T_k$"])
    ax.set_yticks([low, high], ["$K_-$", "$K_+$"])
    ax.set(xlim=(0, 3 * period), ylim=(0, 1.35 * high), xlabel="$t$", ylabel="$K(t)$")
    return Plate(
        fig, f"The carrying capacity: a square wave of period T_k that starts low; here K− = {low:g} and K+ = {high:g}."
    )
