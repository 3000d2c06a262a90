"""Readings that Park et al.'s claims share, with each other and with our own checks."""

import math

import numpy as np

from econoise.kit.estimates import Array, Estimate, peak
from econoise.kit.results import Result

EXAMPLE = 20
"""εM in the paper's example, which fixes εχ_S."""


def best_payoff(curve: Result) -> float:
    """The μ at which χ_D or χ_S, whichever the study holds, is greatest."""
    table, column = ("response", "susceptibility") if "response" in curve.tables else ("action", "log_susceptibility")
    return 1 + math.exp(peak(np.log(curve.values("payoff") - 1), curve[table][column].to_numpy()))


def driven_ratios(study: Result) -> tuple[Array, Array, Array]:
    """Amplitudes, the mean time at each over that at amplitude 0, and the ratio's standard error."""
    table, static = study["extinction_time"], study.at(amplitude=0)["extinction_time"]
    ratio = table["mean_time"] / static["mean_time"].iloc[0]
    relative = [frame.get("mean_time_error", 0) / frame["mean_time"] for frame in (table, static)]
    error = ratio * np.hypot(relative[0], relative[1].iloc[0]) * (table["amplitude"] > 0)
    return table["amplitude"].to_numpy(), ratio.to_numpy(), error.to_numpy()


def example_ratios(exact: Result) -> tuple[Array, Array]:
    """Each M, and the driven over the static time there at the paper's εχ_S."""
    sizes = exact.values("system_size")
    return sizes, np.array(
        [np.interp(EXAMPLE / size, *driven_ratios(exact.at(system_size=size))[:2]) for size in sizes]
    )


def extrapolated_ratio(exact: Result) -> Estimate:
    """To M = 2000, by a polynomial in 1/M. The error is the change on leaving out the smallest M."""
    sizes, ratios = example_ratios(exact)
    whole, fewer = (np.polyval(np.polyfit(1 / sizes[k:], ratios[k:], len(sizes) - k - 1), 1 / 2000) for k in (0, 1))
    return Estimate(float(whole), float(abs(whole - fewer)))
