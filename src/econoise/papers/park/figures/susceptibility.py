"""Figs. 2 and 4: the responses of the abundances and of the extinction time."""

import numpy as np

from econoise.kit.plates import COLOURS, PAGE, Plate, line, marks, panels, title
from econoise.kit.results import Result
from econoise.models.coexistence import Coexistence
from econoise.papers.park.figures.common import rates

_SYMBOLS = {"payoff": r"\mu", "frequency": r"\omega"}


def abundance(by_frequency: Result, by_payoff: Result) -> Plate:
    fig, axes = panels(1, 2, PAGE, 2.7)
    views = ((by_frequency, "frequency", "payoff"), (by_payoff, "payoff", "frequency"))
    for panel, (ax, (study, x, fixed)) in enumerate(zip(axes, views, strict=True)):
        for index, curve in enumerate(study.each(fixed)):
            table = curve["response"]
            dense = np.linspace(table[x].min(), table[x].max(), 400)
            points = [curve.parameters | {x: value} for value in dense]
            theory = [Coexistence.of(p).susceptibility(p["frequency"]) for p in points]
            ax.plot(dense, theory, "--", color=COLOURS[index % len(COLOURS)], linewidth=0.8)
            label = f"${_SYMBOLS[fixed]} = {curve.parameters[fixed]:g}$"
            ax.plot(table[x], table["susceptibility"], label=label, markevery=1 + len(table) // 40, **marks(index))
        ax.set(xlabel=f"${_SYMBOLS[x]}$", ylabel=r"$\langle\chi_D\rangle$", ylim=(0, None))
        ax.legend()
        title(ax, panel)
    p = by_payoff.parameters
    return Plate(
        fig,
        "The in-phase response χ_D of the abundances, against (a) frequency and (b) payoff. Lines are linear "
        f"response theory (Eq. 12). Symbols are the rate equations, averaged over {p['periods']} periods after "
        f"{p['transient_periods']}. {rates(by_payoff, amplitude='ε')}.",
    )


def extinction(study: Result) -> Plate:
    fig, (ax,) = panels()
    for index, curve in enumerate(study.each("frequency")):
        table = curve["action"]
        label = rf"$\omega = {curve.parameters['frequency']:g}$"
        ax.plot(table["payoff"], table["log_susceptibility"], label=label, **line(index))
    ax.set(xlabel=r"$\mu$", ylabel=r"$\chi_S$", ylim=(0, None))
    ax.legend()
    return Plate(
        fig,
        f"The logarithmic susceptibility χ_S of the extinction time, from the most probable paths at "
        f"{len(study.values('payoff'))} payoffs. {rates(study)}.",
    )
