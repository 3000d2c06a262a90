"""Figs. 6 and 7: the approximation for fast switching."""

from econoise.kit.plates import BLACK, GREY, RED, Plate, panels
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey
from econoise.papers.swailem.figures.common import LINES, setting
from econoise.papers.swailem.readings.mean_field import approximation_errors, sawtooth_fit


def sawtooth(study: Result) -> Plate:
    cycle, (slope, fitted) = study["cycle"], sawtooth_fit(study)
    fig, (ax,) = panels()
    ax.plot(cycle["time"], cycle["prey"], color=BLACK, label="rate equations")
    ax.plot(cycle["time"], fitted, "--", color=RED, label=rf"fit, $\alpha = {slope:.3g}$")
    ax.margins(x=0)
    ax.set(xlabel="$t$", ylabel="$b(t)$")
    ax.legend(loc="upper center")
    return Plate(
        fig,
        "The prey density through one late period of fast switching, with a least-squares sawtooth. Eq. 18 "
        f"predicts the slope α = {PredatorPrey.of(study.parameters).fast_slope:.3g}. {setting(study)}.",
    )


def errors(study: Result) -> Plate:
    scaled, misses = approximation_errors(study)
    fig, (ax,) = panels()
    for miss, style in zip(misses, LINES, strict=True):
        ax.plot(scaled, miss, **style)
    ax.axhline(0.1, color=GREY, linestyle=":", label="10 %")
    ax.set(xlabel=r"$T_k\sqrt{\lambda\alpha}$", ylabel=r"$\bar\sigma$", xlim=(0, scaled.max()), ylim=(0, None))
    ax.legend(loc="upper left")
    return Plate(
        fig,
        "Root-mean-square error of the fast-switching solution (Eqs. 11 and 13) over one late period, divided by "
        f"the mean density, as the period grows. {setting(study)}.",
    )
