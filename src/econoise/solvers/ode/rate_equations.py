"""A network's deterministic rate equations, by Runge–Kutta."""

import math

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.network import Network
from econoise.numerics.jit import inline, kernel
from econoise.solvers.ode.runge_kutta import rk4_step


def rate_constants(network: Network) -> Array:
    """The network's rates, laid out for `rate_at`."""
    return np.column_stack([network.rate, network.amplitude, network.frequency, network.phase, network.power])


@inline
def rate_at(constants: Array, reaction: int, t: float) -> float:
    """`Network.rates`, for kernels."""
    if constants[reaction, 1] == 0:
        return constants[reaction, 0]
    factor = 1 + constants[reaction, 1] * math.sin(constants[reaction, 2] * t + constants[reaction, 3])
    return constants[reaction, 0] * (factor if constants[reaction, 4] > 0 else 1 / factor)


@inline
def _slope(t: float, q: Array, args: tuple[Array, Array, Array], out: Array) -> None:
    reactants, jumps, constants = args
    for i in range(q.size):
        out[i] = 0.0
    for reaction in range(len(jumps)):
        flux = rate_at(constants, reaction, t)
        for i in range(q.size):
            for _ in range(reactants[reaction, i]):
                flux *= q[i]
        for i in range(q.size):
            out[i] += jumps[reaction, i] * flux


@kernel
def _integrate(q: Array, args: tuple[Array, Array, Array], times: Array, max_step: float) -> Array:
    out, work = np.empty((times.size, q.size)), np.empty((3, q.size))
    t = 0.0
    for sample in range(times.size):
        steps = math.ceil((times[sample] - t) / max_step - 1e-9)
        h = (times[sample] - t) / max(steps, 1)
        for step in range(steps):
            rk4_step(_slope, args, t + step * h, h, q, work)
        t = times[sample]
        for i in range(q.size):
            out[sample, i] = q[i]
    return out


def integrate_polynomial(powers: Array, coefficients: Array, start: Array, times: Array, max_step: float) -> Array:
    """dy/dt = Σ coefficients·Π y^powers, over the terms on their first axis. A blow-up gives NaN."""
    constants = np.tile([1.0, 0, 0, 0, 1], (len(powers), 1))
    return _integrate(start.astype(float), (powers, coefficients, constants), times, max_step)


def solve(network: Network, start: Array, times: Array, max_step: float) -> Array:
    """Abundances at the increasing `times`, from `start` at time 0; indexed by time and species."""
    args = (network.reactants, network.jumps, rate_constants(network))
    path = _integrate(start.astype(float), args, times, max_step)
    if not (np.isfinite(path).all() and path.min() > -1e-6):
        raise ComputationError(
            "The rate equations diverged. Lower time_step or, if the population explodes, the duration."
        )
    return path
