"""The predator–prey rate equations by Runge–Kutta, with steps that land on every switch of K.

A step that is too long for the rates at its start is made in parts.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.predator_prey import PredatorPrey
from econoise.numerics.jit import inline, kernel, leaf

_PART = 0.05
"""A part's length times the fastest rate. A step is left whole while that product is small enough for its length."""
_MOST_PARTS = 10_000_000
_SHIFT = 128
"""Bits by which a vanishing density is scaled up at a time."""

Rates: TypeAlias = tuple[float, float, float, float]
State: TypeAlias = tuple[float, float, float, float, float, float]
"""The predators and the prey, their integrals, and a perturbation of each."""


class Solution(NamedTuple):
    """Values at the requested times. The last three are integrals from time 0."""

    predator: Array
    prey: Array
    predator_integral: Array
    prey_integral: Array
    stretch: Array
    """The logarithm of the growth of a small perturbation. Its slope is the largest Lyapunov exponent."""


@inline
def _slope(y: State, args: Rates) -> State:
    sigma, mu, lam, crowding = args
    a, b, _, _, da, db = y
    growth = a * (lam * b - mu), b * (sigma - crowding * (a + b) - lam * a)
    # The perturbation is relative, (δa/a, δb/b), so that its size does not swing with the densities.
    return growth[0], growth[1], a, b, lam * b * db, -(crowding + lam) * a * da - crowding * b * db


@inline
def _moved(y: State, h: float, k: State) -> State:
    return y[0] + h * k[0], y[1] + h * k[1], y[2] + h * k[2], y[3] + h * k[3], y[4] + h * k[4], y[5] + h * k[5]


@inline
def _step(values: Array, h: float, args: Rates) -> None:
    """The classical fourth-order step. Its stages are tuples, which stay in registers."""
    y = values[0], values[1], values[2], values[3], values[4], values[5]
    first = _slope(y, args)
    second = _slope(_moved(y, h / 2, first), args)
    third = _slope(_moved(y, h / 2, second), args)
    fourth = _slope(_moved(y, h, third), args)
    total = _moved(_moved(_moved(first, 2.0, second), 2.0, third), 1.0, fourth)
    values[0], values[1], values[2], values[3], values[4], values[5] = _moved(y, h / 6, total)


@inline
def _fastest(y: Array, args: Rates) -> float:
    """A bound on the Jacobian's eigenvalues."""
    sigma, mu, lam, crowding = args
    return max(sigma, mu) + (lam + crowding) * (y[0] + y[1]) + crowding * y[1]


@leaf
def _rescale(y: Array, shifts: Array) -> float:
    """Keep the numbers within the range of floats. Returns the logarithm taken out of the perturbation.

    A density that is too small to act on anything only grows or decays, so a multiple can stand in for it.
    """
    for i in range(2):
        while 0 < y[i] < 1e-200:
            y[i], shifts[i] = y[i] * 2.0**_SHIFT, shifts[i] + _SHIFT
        while shifts[i] and y[i] > 1e-150:
            y[i], shifts[i] = y[i] / 2.0**_SHIFT, shifts[i] - _SHIFT
    norm = math.hypot(y[4], y[5])
    y[4], y[5] = y[4] / norm, y[5] / norm
    return math.log(norm)


@leaf
def _in_parts(args: Rates, rest: float, y: Array, shifts: Array) -> float:
    """Returns as `_rescale` does, or NaN if the parts are too many."""
    stretch = 0.0
    for count in range(_MOST_PARTS):
        part = min(rest, _PART / _fastest(y, args))
        _step(y, part, args)
        rest -= part
        if count % 256 == 0 or not rest:
            stretch += _rescale(y, shifts)
        if not rest:
            return stretch
    return math.nan


@kernel
def _integrate(y: Array, rates: Array, edges: Array, capacities: Array, max_step: float) -> Array:
    sigma, mu, lam = rates
    shifts = np.zeros(2, np.int64)
    whole = min(max(5 * max_step, _PART), 10 * _PART)
    out = np.zeros((edges.size, 5))
    out[0, 0], out[0, 1] = y[0], y[1]
    for piece in range(capacities.size):
        length = edges[piece + 1] - edges[piece]
        steps = max(1, math.ceil(length / max_step - 1e-9))
        args, h, stretch = (sigma, mu, lam, sigma / capacities[piece]), length / steps, out[piece, 4]
        for step in range(steps):
            if h * _fastest(y, args) <= whole:
                _step(y, h, args)
            elif math.isnan(stretch := stretch + _in_parts(args, h, y, shifts)):
                return out * math.nan
            if step % 256 == 0 or step == steps - 1:
                stretch += _rescale(y, shifts)
        for i in range(4):
            out[piece + 1, i] = math.ldexp(y[i], -min(shifts[i], 2000)) if i < 2 else y[i]
        out[piece + 1, 4] = stretch
    return out


def solve(model: PredatorPrey, start: tuple[float, float], times: Array, max_step: float) -> Solution:
    """Integrate from `start` (predator, prey) at time 0 through the increasing `times`."""
    cycles = model.period * np.arange(math.floor(times[-1] / model.period) + 1)
    switches = np.concatenate([cycles, cycles + model.time_low])
    edges = np.union1d(times, switches[switches <= times[-1]])
    capacities = model.capacity((edges[:-1] + edges[1:]) / 2).astype(float)
    y = np.array([*start, 0, 0, math.sqrt(0.5), math.sqrt(0.5)])
    rates = np.array([model.prey_birth, model.predator_death, model.predation], float)
    values = _integrate(y, rates, edges, capacities, model.longest_step(max_step))
    if not np.isfinite(values).all():
        raise ComputationError(
            "The densities are so far above the capacity that a step would need millions of parts. Start lower."
        )
    return Solution(*values[np.searchsorted(edges, times)].T)
