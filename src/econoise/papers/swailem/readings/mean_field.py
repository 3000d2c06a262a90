"""Readings of the predator–prey rate equations. Species are (predator, prey)."""

import math

import numpy as np

from econoise.kit.estimates import Array, amplitudes, peak, whole_cycles
from econoise.kit.results import Result
from econoise.models.predator_prey import PredatorPrey


def late_spectrum(point: Result) -> tuple[Array, Array]:
    """Periods, and amplitudes by species, of the last 48 switching periods."""
    interval = point.parameters["sample_interval"]
    cycle = 48 * PredatorPrey.of(point.parameters).period / interval
    series = point["densities"][["predator", "prey"]].to_numpy().T
    return amplitudes(whole_cycles(series, cycle)[:, -round(cycle) :], interval)


def time_average(point: Result, species: str) -> float:
    table = point["densities"]
    return float(np.trapezoid(table[species], table["time"]) / table["time"].max())


def resonance(periods: Array, means: Array) -> float:
    """Where the means peak. NaN if they rise less than 1 % above both ends, since a flat curve has a top too."""
    return peak(periods, means) if means.max() - means[[0, -1]].max() > 0.01 * abs(means.max()) else math.nan


def sawtooth_fit(point: Result) -> tuple[float, Array]:
    """The slope α of Eq. 10 that fits the prey's last period best, and the fitted values."""
    cycle = point["cycle"]
    from_switch = np.abs(cycle["time"].to_numpy() - PredatorPrey.of(point.parameters).time_low)
    slope, lowest = np.polyfit(from_switch, cycle["prey"], 1)
    return float(slope), lowest + slope * from_switch


def approximation_errors(study: Result) -> tuple[Array, Array]:
    """T_k√(λα) at each point, and by species the r.m.s. error of Eqs. 11 and 13 over the mean density."""
    scaled, errors = [], []
    for point in study.each():
        model, cycle = PredatorPrey.of(point.parameters), point["cycle"][:-1]
        exact = cycle[["predator", "prey"]].to_numpy().T
        miss = exact - model.fast_solution(cycle["time"].to_numpy())
        scaled.append(model.period * math.sqrt(model.predation * abs(model.fast_slope)))
        errors.append(np.sqrt((miss**2).mean(1)) / exact.mean(1))
    return np.array(scaled), np.transpose(errors)
