"""Park, Kim and Park, Phys. Rev. E 104, 024133 (2021)."""

import math

import numpy as np
from scipy.optimize import brentq

from econoise.kit.claims import Finding, above, below, claim, near
from econoise.kit.estimates import Estimate, count_peaks, peak
from econoise.kit.results import Result
from econoise.models.coexistence import Coexistence

_A_COUNT = "A count."
_LINEAR = below(0.01, "Linear response holds up to terms of the order of ε = 0.01.")
_MISS = "largest difference between Eq. 12 and the integration, over the height of its curve"


@claim(
    "fig01",
    "Coexistence is the only stable one of four fixed points.",
    "stable fixed points, if there are four and each stable one has both species",
    near(1, 0, _A_COUNT),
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
)
def lyapunov_function_falls(flow: Result) -> Estimate:
    size = flow.parameters["points"]
    grid = {name: column.to_numpy().reshape(size, size) for name, column in flow["flow"].items()}
    by_n, by_m = np.gradient(grid["lyapunov"], grid["n"][:, 0], grid["m"][0], edge_order=2)
    change = by_n * grid["n_rate"] + by_m * grid["m_rate"]
    return Estimate(change.max() / np.abs(change).max())


def _miss(study: Result, key: str) -> Estimate:
    misses = []
    for curve in study.each(key):
        theory = np.array([Coexistence.of(p).susceptibility(p["frequency"]) for p in curve.points])
        misses.append(np.abs(curve["response"]["susceptibility"] - theory).max() / theory.max())
    return Estimate(max(misses))


@claim("fig02", "Eq. 12 agrees very well with the rate equations as ω varies.", _MISS, _LINEAR)
def linear_response_over_frequency(response_by_frequency: Result) -> Estimate:
    return _miss(response_by_frequency, "payoff")


@claim("fig02", "Eq. 12 agrees very well with the rate equations as μ varies.", _MISS, _LINEAR)
def linear_response_over_payoff(response_by_payoff: Result) -> Estimate:
    return _miss(response_by_payoff, "frequency")


@claim(
    "fig02",
    "There is no classical resonance: the amplitude is greatest at ω = 0.",
    "largest ratio of the amplitude to that at the next lower frequency",
    below(1, "The amplitude must fall throughout."),
)
def no_resonance_in_frequency(response_by_frequency: Result) -> Estimate:
    curves = [curve["response"]["magnitude"] for curve in response_by_frequency.each("payoff")]
    return Estimate(max((curve / curve.shift()).max() for curve in curves))


def _best_payoff(curve: Result, table: str, column: str) -> float:
    return 1 + math.exp(peak(np.log(curve.values("payoff") - 1), curve[table][column].to_numpy()))


@claim(
    "fig02",
    "χ_D peaks at the μ for which ωτ∥ = √((λτ∥ + 1)/(λτ∥ − 3)).",
    "largest relative difference between that μ and the integrated peak, over the three ω",
    _LINEAR,
)
def resonance_condition(response_by_payoff: Result) -> Estimate:
    def excess(payoff: float, p: dict[str, float]) -> float:
        model = Coexistence.of(p | {"payoff": payoff})
        scaled = model.growth * model.relaxation_time
        return (p["frequency"] * model.relaxation_time) ** 2 * (scaled - 3) - (scaled + 1)

    curves = response_by_payoff.each("frequency")
    ratios = [_best_payoff(c, "response", "susceptibility") / brentq(excess, 1.001, 2, c.parameters) for c in curves]
    return Estimate(np.abs(np.array(ratios) - 1).max())


@claim(
    "fig03",
    "The extinction path ends at η1, whose momentum is (λ + μλ_d)/(μλ_b).",
    "largest distance of the path's end from η1, with abundances in units of λM",
    below(1e-4, "Ten times the solver's tolerance."),
)
def path_reaches_the_extinct_state(paths: Result) -> Estimate:
    model, end = Coexistence.of(paths.parameters), paths.at(lost="X1")["path"].iloc[-1]
    alone, momentum = model.growth * model.system_size, (model.growth / model.payoff + model.death) / model.birth
    misses = [end["X1"] / alone, end["X2"] / alone - 1, end["p_X1"] - momentum, end["p_X2"] - 1]
    return Estimate(round(float(np.abs(misses).max()), 5))


@claim(
    "fig03",
    "For ε = 0.01 and ω = 0.2, exp(εS_p) is 0.5379.",
    "exp(−εχ_S)",
    near(0.5379, 0.00005, "The last printed digit; the number is deterministic."),
)
def extinction_time_ratio(paths: Result) -> Finding:
    row = paths.at(lost="X1")["action"].iloc[0]
    implied = -math.log(0.5379) / 0.01
    return Finding(
        Estimate(math.exp(-0.01 * row["log_susceptibility"])),
        f"The printed value needs χ_S = {implied:.2f}, {1 - implied / row['log_susceptibility']:.2%} below our "
        f"{row['log_susceptibility']:.2f}. On our path H vanishes to {row['energy_error']:.0e}, so the gap is far "
        "beyond our error. A path that had not fully converged could account for it.",
    )


def _peaks(study: Result, frequency: float) -> Estimate:
    values = study.at(frequency=frequency)["action"]["log_susceptibility"].to_numpy()
    return Estimate(count_peaks(np.maximum(values, 1e-4 * values.max())))


_PEAKS = "local maxima of χ_S over μ, above the solver's accuracy"


@claim("fig04", "At ω = 0.05, χ_S has a single peak in μ.", _PEAKS, near(1, 0, _A_COUNT))
def one_peak_when_slow(log_susceptibility: Result) -> Estimate:
    return _peaks(log_susceptibility, 0.05)


@claim("fig04", "At ω = 0.1, χ_S has a single peak in μ.", _PEAKS, near(1, 0, _A_COUNT))
def one_peak_in_between(log_susceptibility: Result) -> Estimate:
    return _peaks(log_susceptibility, 0.1)


@claim("fig04", "At ω = 0.2, χ_S has a single peak in μ.", _PEAKS, near(1, 0, _A_COUNT))
def one_peak_when_fast(log_susceptibility: Result) -> Estimate:
    return _peaks(log_susceptibility, 0.2)


@claim(
    "fig04",
    "χ_D and χ_S peak at different μ.",
    "the least relative distance between the two peaks, over the three ω",
    above(0.035, "More than the spacing of the points."),
)
def peaks_do_not_match(response_by_payoff: Result, log_susceptibility: Result) -> Finding:
    pairs = {
        frequency: (
            _best_payoff(response_by_payoff.at(frequency=frequency), "response", "susceptibility"),
            _best_payoff(log_susceptibility.at(frequency=frequency), "action", "log_susceptibility"),
        )
        for frequency in log_susceptibility.values("frequency")
    }
    places = "; ".join(f"{first:.2f} and {second:.2f} at ω = {w:g}" for w, (first, second) in pairs.items())
    return Finding(Estimate(min(abs(s / d - 1) for d, s in pairs.values())), f"The peaks are at μ = {places}.")
