"""Fig. 5: period doubling, site by site."""

import numpy as np

from econoise.kit.plates import PAGE, Plate, bars, marks, panels, picture, title
from econoise.kit.results import Result
from econoise.papers.swailem.figures.common import setting
from econoise.papers.swailem.readings import lattice


def figure(study: Result) -> Plate:
    run = lattice.first_survivor(study)
    phase, amplitude = (lattice.sites(study, name)[run, 0] for name in ("phase", "amplitude"))
    fig, (phases, histogram, spectrum) = panels(1, 3, PAGE, 2.35, width_ratios=(1.2, 1, 1))
    image = picture(phases, phase, cmap="twilight", vmin=-np.pi, vmax=np.pi)
    ticks = ([-np.pi, 0, np.pi], [r"$-\pi$", "0", r"$\pi$"])
    fig.colorbar(image, ax=phases, shrink=0.85, pad=0.02).set_ticks(ticks[0], labels=ticks[1])
    histogram.hist(
        phase.ravel(), 48, range=(-np.pi, np.pi), weights=amplitude.ravel() + 1e-30, density=True, color="0.5"
    )
    histogram.set_xticks(*ticks)
    histogram.set(xlabel="phase", ylabel="weighted density", xlim=(-np.pi, np.pi))
    periods = study.by_run("spectrum", "periods")[0]
    for index, (column, label) in enumerate((("local", "single sites"), ("overall", "lattice mean"))):
        power = study.by_run("spectrum", column)[lattice.used(study)]
        style = marks(index, linestyle="-", linewidth=0.6, label=label)
        bars(spectrum, periods[periods <= 4], power[:, periods <= 4], **style)
    spectrum.set(yscale="log", xlabel="period / $T_k$", ylabel="squared amplitude")
    spectrum.legend(handlelength=1.2, loc="upper right", borderaxespad=0.2)
    spectrum.set_ylim(top=30 * spectrum.dataLim.ymax + 1e-9)
    for index, (ax, text) in enumerate(((phases, "phase at period $2T_k$"), (histogram, ""), (spectrum, ""))):
        title(ax, index, text)
    p = study.parameters
    return Plate(
        fig,
        f"(a) The phase of each site's predators at twice the switching period, over {2 * p['cycles']} periods after "
        f"step {p['transient']}, in the first run whose predators survive. (b) Its distribution, weighted by "
        "amplitude. (c) The spectrum of single sites and of the lattice mean, with standard errors over "
        f"{lattice.runs_used(study)}. {setting(study)}.",
    )
