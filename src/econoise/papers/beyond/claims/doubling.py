"""What lies behind Swailem and Täuber's period doubling."""

import numpy as np

from econoise.kit.claims import Finding, above, below, claim
from econoise.kit.estimates import Array, Estimate, jackknifed, mean
from econoise.kit.results import Result
from econoise.papers.swailem.readings import lattice

_EXPONENT = "largest Lyapunov exponent, per period"


@claim(
    "fig04",
    "At T_k = 60 the rate equations settle on a stable orbit.",
    _EXPONENT,
    below(0, "The sign decides."),
    control="chaotic_period",
)
def regular_at_60(bifurcations: Result, *, period: float = 60) -> Estimate:
    return Estimate(bifurcations.at(period=period)["averages"]["lyapunov"].iloc[0])


@claim(
    "fig04",
    "At T_k = 80 the rate equations are chaotic.",
    _EXPONENT,
    above(0, "The sign decides."),
    control="fixed_capacity",
)
def chaos_at_80(bifurcations: Result) -> Finding:
    table = bifurcations["averages"].set_index("period")
    chaotic = table.index[table["lyapunov"] > 5 * table["lyapunov_error"] + 0.01]
    return Finding(
        Estimate(*table.loc[80, ["lyapunov", "lyapunov_error"]]),
        f"Chaos, broken by periodic windows, is found from T_k = {chaotic.min():g} to {chaotic.max():g}.",
    )


def _power(study: Result, column: str) -> tuple[Array, Array]:
    return study.by_run("spectrum", "periods")[0], study.by_run("spectrum", column)[lattice.used(study)]


@claim(
    "fig05",
    "At T_k = 30 the doubling is real: single sites oscillate at 2T_k.",
    "log10 of a site's power at 2T_k over that at the two neighbouring frequencies",
    above(0.5, "Three times the background is a clear line."),
    control="fixed_capacity",
)
def sites_double_their_period(local_phase: Result) -> Finding:
    periods, power = _power(local_phase, "local")
    at = int(np.flatnonzero(periods == 2)[0])
    return Finding(
        jackknifed(lambda m: np.log10(2 * m[at] / (m[at - 1] + m[at + 1])), power),
        "The paper puts the peak at 2T_k down to a product of densities, but a product halves a period. The "
        f"densities themselves have {power[:, at].mean() / power[:, periods == 1].mean():.2f} times as much power at "
        "2T_k as at T_k.",
    )


@claim(
    "fig05",
    "Domains in opposite phase hide the doubling from the lattice mean.",
    "power at 2T_k of the lattice mean, over that of single sites",
    below(0.25, "In one phase throughout, the ratio would be 1."),
    control="the_season_itself",
)
def domains_cancel(local_phase: Result, *, cycle: int = 2) -> Estimate:
    (periods, local), (_, overall) = _power(local_phase, "local"), _power(local_phase, "overall")
    return mean((overall / local)[:, periods == cycle][:, 0])
