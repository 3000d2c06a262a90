"""Fig. 2: the signal-to-noise ratio against the noise."""

from econoise.kit.plates import Plate, listing, marks, panels
from econoise.kit.results import Result


def figure(snr: Result) -> Plate:
    fig, (ax,) = panels()
    table, p = snr["snr"], snr.parameters
    ax.errorbar(table["noise"], table["snr"], table["snr_error"], **marks(0, linestyle="-"))
    ax.set(xscale="log", yscale="log", xlabel=r"$\sigma$", ylabel="SNR")
    return Plate(
        fig,
        "Signal-to-noise ratio of (x − y)²: the weight of the spectral line at ω0 over the background beside it. "
        f"{listing(p, growth='μ', period='2π/ω0', amplitude='α', offset='ε')}. Bars are standard errors over "
        f"{snr.replicates} runs of {p['periods']} periods; all noise levels share those runs' random numbers.",
    )
