"""The predator–prey rate equations by Runge–Kutta, with steps that land on every switch of K."""

import math
from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.predator_prey import PredatorPrey
from econoise.numerics.jit import inline, kernel
from econoise.solvers.ode.runge_kutta import rk4_step


class Solution(NamedTuple):
    """Values at the requested times. The last three are integrals from time 0."""

    predator: Array
    prey: Array
    predator_integral: Array
    prey_integral: Array
    stretch: Array
    """The logarithm of the growth of a small perturbation. Its slope is the largest Lyapunov exponent."""


@inline
def _slope(_: float, y: Array, args: tuple[float, float, float, float], out: Array) -> None:
    sigma, mu, lam, crowding = args
    a, b, da, db = y[0], y[1], y[4], y[5]
    out[0] = a * (lam * b - mu)
    out[1] = b * (sigma - crowding * (a + b) - lam * a)
    out[2], out[3] = a, b
    # The perturbation is relative, (δa/a, δb/b), so that its size does not swing with the densities.
    out[4] = lam * b * db
    out[5] = -(crowding + lam) * a * da - crowding * b * db


@kernel
def _integrate(y: Array, rates: Array, edges: Array, capacities: Array, max_step: float) -> Array:
    sigma, mu, lam = rates
    work = np.empty((3, y.size))
    out = np.zeros((edges.size, 5))
    out[0, 0], out[0, 1] = y[0], y[1]
    for piece in range(capacities.size):
        length = edges[piece + 1] - edges[piece]
        steps = max(1, math.ceil(length / max_step - 1e-9))
        stretch = out[piece, 4]
        for step in range(steps):
            rk4_step(_slope, (sigma, mu, lam, sigma / capacities[piece]), 0.0, length / steps, y, work)
            if step % 256 == 0 or step == steps - 1:
                norm = math.hypot(y[4], y[5])
                y[4], y[5], stretch = y[4] / norm, y[5] / norm, stretch + math.log(norm)
        for i in range(4):
            out[piece + 1, i] = y[i]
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
    values = _integrate(y, rates, edges, capacities, max_step)
    if not (np.isfinite(values).all() and (values[:, :2] >= 0).all()):
        raise ComputationError("The integration diverged. Lower time_step.")
    return Solution(*values[np.searchsorted(edges, times)].T)
