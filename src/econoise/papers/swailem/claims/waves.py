"""Swailem and Täuber (2023), Figs. 16 and 18: the sources of waves."""

from econoise.kit.claims import Finding, above, below, claim
from econoise.kit.estimates import Estimate, mean, proportion
from econoise.kit.results import Result

_FEW = 0.05
"""A share of the sites that leaves the patches well apart."""


@claim(
    "fig16",
    "At T_k = 10 only a few predators are left at t = 23, as sources of waves.",
    "share of sites that hold a predator, over all runs",
    below(_FEW, "Well separated patches."),
    control="only_rich_seasons",
)
def few_sources(wave_sources: Result) -> Estimate:
    return mean(wave_sources.at(period=10)["occupancy"].query("time == 23")["predator"].to_numpy())


@claim(
    "fig18",
    "At T_k = 30, a run can be left with a single patch of predators at t = 39.",
    "share of runs with exactly one patch, which covers under a twentieth of the sites",
    above(0.1, "The paper shows one run. One in ten is no more than a little luck."),
    counted=True,
    control="only_rich_seasons",
)
def single_source(wave_sources: Result) -> Finding:
    runs = wave_sources.at(period=30)["occupancy"].query("time == 39")
    single = (runs["patches"] == 1) & (runs["predator"] < _FEW)
    note = (
        f"Of {len(runs)} runs, {(runs['patches'] == 0).sum()} have none, and {(runs['patches'] > 1).sum()} have more."
    )
    return Finding(proportion(single.sum(), len(runs)), note)
