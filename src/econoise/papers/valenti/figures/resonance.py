"""Fig. 7: the signal-to-noise ratio against the noise, for each correlation time."""

from econoise.kit.plates import PAGE, Plate, listing, marks, panels, tex, top_legend
from econoise.kit.results import Result
from econoise.papers.competition.figures import CALCULUS


def figure(snr: Result) -> Plate:
    fig, (ax,) = panels(width=PAGE, height=3.4)
    for index, curve in enumerate(snr.each("correlation_time")):
        table, time = curve["snr"], curve.parameters["correlation_time"]
        label = rf"$\tau_c = {tex(time)}$" if time else "white"
        style = marks(index, linestyle="-", linewidth=0.7, markersize=max(7 - 1.5 * index, 3.5))
        ax.errorbar(table["noise"], table["snr"], table["snr_error"], label=label, **style)
    ax.set(xscale="log", yscale="log", xlabel=r"$\sigma$", ylabel="SNR")
    top_legend(fig, ax, 7)
    p = snr.parameters
    return Plate(
        fig,
        f"Signal-to-noise ratio of (x − y)² for white ({CALCULUS[p['calculus']]}) and coloured noise. "
        f"{listing(p, growth='μ', drive='γ', period='2π/ω0', interaction_noise='σ_β')}. Bars are standard errors "
        f"over {snr.replicates} runs of {p['periods']} periods; all points share those runs' random numbers. "
        "Where τ_c exceeds the run, the place of the peak depends on the run's length.",
    )
