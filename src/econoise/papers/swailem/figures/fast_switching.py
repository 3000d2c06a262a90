"""Figs. 6 and 7: the approximation for fast switching."""

from econoise.kit.plates import BLACK, GREY, PAGE, RED, Plate, panels, title, top_legend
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


def errors(*studies: Result) -> Plate:
    """The paper does not give the parameters, so there is a panel for each set that it uses elsewhere."""
    fig, axes = panels(1, len(studies), PAGE, 2.4, sharey=True)
    for index, (ax, study) in enumerate(zip(axes, studies, strict=True)):
        scaled, misses = approximation_errors(study)
        for miss, style in zip(misses, LINES, strict=True):
            ax.plot(scaled, miss, **style)
        ax.axhline(0.1, color=GREY, linestyle=":", label="10 %")
        ax.set(xlabel=r"$T_k\sqrt{\lambda\alpha}$", xlim=(0, 2.2), ylim=(0, 0.16))
        p = study.parameters
        title(
            ax, index, rf"$\lambda = {p['predation']:g}$, $K_- = {p['capacity_low']:g}$, $K_+ = {p['capacity_high']:g}$"
        )
    axes[0].set_ylabel(r"$\bar\sigma$")
    top_legend(fig, axes[0])
    return Plate(
        fig,
        "Root-mean-square error of the fast-switching solution (Eqs. 11 and 13) over one late period, divided by "
        "the mean density, as the period grows. The paper does not give the parameters; these are those of its "
        f"Figs. 2, 4 and 6. Where a curve leaves the frame, it meets the resonance T_k = τ. {setting(*studies)}.",
    )
