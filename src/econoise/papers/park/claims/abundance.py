"""Park, Kim and Park, Phys. Rev. E 104, 024133 (2021), Figs. 1 and 2: the abundances."""

import numpy as np
from scipy.optimize import brentq

from econoise.kit.claims import below, claim, near
from econoise.kit.estimates import Estimate
from econoise.kit.results import Result
from econoise.models.coexistence import Coexistence
from econoise.papers.park.readings import best_payoff

_LINEAR = below(0.01, "Linear response holds up to terms of the order of ε = 0.01.")
_MISS = "largest difference between Eq. 12 and the integration, over the height of its curve"


@claim(
    "fig01",
    "Coexistence is the only stable one of four fixed points.",
    "stable fixed points, if there are four and each stable one has both species",
    near(1, 0, "A count."),
    control="strong_competition",
)
def one_stable_state(flow: Result) -> Estimate:
    fixed = flow["fixed_points"].round().drop_duplicates()
    stable = fixed.query("unstable == 0")
    return Estimate(len(stable) if len(fixed) == 4 and stable[["n", "m"]].to_numpy().all() else 0)


@claim(
    "fig01",
    "The Lyapunov function never rises along the flow.",
    "largest dφ/dt on the grid, over its largest size",
    below(1e-9, "Zero, up to rounding."),
    control="payoff_a_little_off",
)
def lyapunov_function_falls(flow: Result, *, payoff_factor: float = 1) -> Estimate:
    size = flow.parameters["points"]
    grid = {name: column.to_numpy().reshape(size, size) for name, column in flow["flow"].items()}
    model = Coexistence.of(flow.parameters | {"payoff": payoff_factor * flow.parameters["payoff"]})
    by_n, by_m = np.gradient(model.lyapunov(grid["n"], grid["m"]), grid["n"][:, 0], grid["m"][0], edge_order=2)
    change = by_n * grid["n_rate"] + by_m * grid["m_rate"]
    return Estimate(change.max() / np.abs(change).max())


def _miss(study: Result, key: str) -> Estimate:
    misses = []
    for curve in study.each(key):
        theory = np.array([Coexistence.of(p).susceptibility(p["frequency"]) for p in curve.points])
        misses.append(np.abs(curve["response"]["susceptibility"] - theory).max() / theory.max())
    return Estimate(max(misses))


@claim("fig02", "Eq. 12 agrees very well with the rate equations as ω varies.", _MISS, _LINEAR, control="strong_drive")
def linear_response_over_frequency(response_by_frequency: Result) -> Estimate:
    return _miss(response_by_frequency, "payoff")


@claim("fig02", "Eq. 12 agrees very well with the rate equations as μ varies.", _MISS, _LINEAR, control="strong_drive")
def linear_response_over_payoff(response_by_payoff: Result) -> Estimate:
    return _miss(response_by_payoff, "frequency")


@claim(
    "fig02",
    "There is no classical resonance: the amplitude is greatest at ω = 0.",
    "largest ratio of the amplitude to that at the next lower frequency",
    below(1, "The amplitude must fall throughout."),
    control="lagging_part",
)
def no_resonance_in_frequency(response_by_frequency: Result, *, in_phase: bool = True) -> Estimate:
    tables = [curve["response"] for curve in response_by_frequency.each("payoff")]
    curves = [np.sqrt(t["magnitude"] ** 2 - (0 if in_phase else t["susceptibility"] ** 2)) for t in tables]
    return Estimate(max((curve / curve.shift()).max() for curve in curves))


@claim(
    "fig02",
    "χ_D peaks at the μ for which ωτ∥ = √((λτ∥ + 1)/(λτ∥ − 3)).",
    "largest relative difference between that μ and the integrated peak, over the three ω",
    _LINEAR,
    control="strong_drive",
)
def resonance_condition(response_by_payoff: Result) -> Estimate:
    def excess(payoff: float, p: dict[str, float]) -> float:
        model = Coexistence.of(p | {"payoff": payoff})
        scaled = model.growth * model.relaxation_time
        return (p["frequency"] * model.relaxation_time) ** 2 * (scaled - 3) - (scaled + 1)

    curves = response_by_payoff.each("frequency")
    ratios = [best_payoff(c) / brentq(excess, 1.001, 2, c.parameters) for c in curves]
    return Estimate(np.abs(np.array(ratios) - 1).max())
