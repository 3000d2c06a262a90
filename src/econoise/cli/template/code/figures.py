"""A figure takes a Result for each of its studies, and returns a Plate."""

import numpy as np

from econoise.kit.plates import BLACK, BLUE, GREY, Plate, band, panels, top_legend
from econoise.kit.results import Result


def cycle(years: Result) -> Plate:
    time, counts = years.by_run("counts", "time")[0], years.by_run("counts", "X")
    constants = years.parameters["constants"]
    level = constants["arrivals"] / constants["death"]

    figure, (ax,) = panels()
    ax.plot(time, counts[0], color=GREY, linewidth=0.5, label="one run")
    band(ax, time, counts, color=BLUE, label="mean")
    ax.plot(time, level * (1 + constants["strength"] * np.cos(2 * np.pi * time)), ":", color=BLACK, label="no delay")
    ax.set(xlabel="time (years)", ylabel="animals")
    top_legend(figure, ax)
    return Plate(figure, f"The mean of {years.replicates} runs swings less than the arrivals do, and later.")
