"""The most probable path to extinction, by Chernykh–Stepanov iteration.

With H from `models.network`, the path is the orbit of dq/dt = ∂H/∂p, dp/dt = −∂H/∂q that joins the stable
state to the extinct one at H = 0. Each equation is stable in one direction of time only, so p is integrated
backward along the last q, then q forward along that p, until both fit.

Chernykh and Stepanov, Phys. Rev. E 64, 026306 (2001), as applied by Park, Kim and Park (2021).
"""

import math
from dataclasses import dataclass

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.network import Network
from econoise.numerics.jit import inline, kernel
from econoise.solvers.ode.runge_kutta import rk4_step
from econoise.solvers.paths.shooting import orbits
from econoise.solvers.paths.steady_state import Route

_TOLERANCE = 1e-5
"""For H, relative to the largest q·dp/dt, and for the misses at both ends, relative to the path's extent."""
_WINDOW = 20
"""Relaxation times allowed for leaving, and again for arriving."""
_MOST_STEPS = 2_000_000


@dataclass(frozen=True)
class Path:
    """q and p are indexed by time and species."""

    network: Network
    time: Array
    q: Array
    p: Array
    action: float
    """S0 = −∫ q·dp; the mean time to extinction grows as exp(S0)."""
    energy_error: float

    def action_change(self, frequency: float) -> float:
        """How much the network's periodic rates lower the action, to first order and at the best phase.

        The minimum over the phase is minus the modulus of one Fourier integral of the perturbation.
        """
        network = self.network
        drive = network.amplitude * network.power * np.exp(1j * network.phase)
        if frequency * (self.time[1] - self.time[0]) > np.pi:
            return 0.0  # Far beyond the path's own rates the integral is nil, and its sum would alias.
        perturbation = network.hamiltonian_terms(self.q, self.p) @ drive
        return float(abs(np.trapezoid(perturbation * np.exp(1j * frequency * self.time), self.time)))


@inline
def _slope(t: float, y: Array, args: tuple[Array, Array, Array, Array, float], out: Array) -> None:
    """The derivative of H = Σ weight·Π y^own·Π z^other by z, with z tabulated at every half step."""
    weights, own, other, z, h = args
    at = round(2 * t / h)
    for i in range(y.size):
        total = 0.0
        for term in range(weights.size):
            if other[term, i] > 0:
                value = weights[term] * other[term, i]
                for j in range(y.size):
                    for _ in range(own[term, j]):
                        value *= y[j]
                    for _ in range(other[term, j] - (i == j)):
                        value *= z[at, j]
                total += value
        out[i] = total


@kernel
def _sweep(y: Array, args: tuple[Array, Array, Array, Array, float]) -> tuple[Array, Array]:
    """Integrate along z. Returns y at every half step, by Hermite's rule, and its slope at every step."""
    z, h = args[3], args[4]
    path, slopes, work = np.empty_like(z), np.empty((len(z) // 2 + 1, y.size)), np.empty((3, y.size))
    for step in range(len(slopes)):
        if step > 0:
            rk4_step(_slope, args, (step - 1) * h, h, y, work)
        _slope(step * h, y, args, slopes[step])
        for i in range(y.size):
            path[2 * step, i] = y[i]
            if step > 0:
                bend = h / 8 * (slopes[step - 1, i] - slopes[step, i])
                path[2 * step - 1, i] = (path[2 * step - 2, i] + y[i]) / 2 + bend
    return path, slopes


def extinction_path(network: Network, route: Route, iterations: int = 400) -> Path:
    """Iterate until H vanishes along the path and both ends are reached, damping harder after a failure.

    If that fails too and the stable state is a spiral, shoot instead.
    """
    for share, refinement in ((1.0, 1), (0.5, 2), (0.2, 4)):
        with np.errstate(all="ignore"):
            if path := _iterate(network, route, iterations, share, refinement):
                return path
    if np.linalg.eigvals(network.jacobian(route.q_start)).imag.any():
        with np.errstate(all="ignore"):
            if paths := [
                _from_orbit(network, route, *orbit) for orbit in orbits(network, route, _step(network, route) / 4)
            ]:
                return min(paths, key=lambda path: path.action)
    raise ComputationError(
        f"The extinction path did not converge in {iterations} iterations. Raise iterations, or move away "
        "from the bifurcation; the master equation does not need a path."
    )


def _step(network: Network, route: Route) -> float:
    return 0.15 / max(np.abs(np.linalg.eigvals(network.jacobian(q))).max() for q in (route.q_start, route.q_end))


def _from_orbit(network: Network, route: Route, time: Array, q: Array, p: Array) -> Path:
    """The short gaps between the orbit and the fixed points are bridged by straight lines."""
    whole_q, whole_p = np.vstack([route.q_start, q, route.q_end]), np.vstack([np.ones(2), p, route.p_end])
    largest = np.abs((q * np.gradient(p, time, axis=0)).sum(1)).max()
    energy = np.abs(network.hamiltonian_terms(q, p).sum(1)).max() / largest
    return Path(network, time, q, p, -float(np.trapezoid(whole_q, whole_p, axis=0).sum()), float(energy))


def _iterate(network: Network, route: Route, iterations: int, share: float, refinement: int) -> Path | None:
    h = _step(network, route) / refinement
    before, after = (_WINDOW * math.sqrt(refinement) / r for r in (route.leaving_rate, route.arriving_rate))
    steps = math.ceil((before + after) / h)
    if steps > _MOST_STEPS:
        return None
    time = np.arange(2 * steps + 1) * h / 2 - before
    # From a constant guess the front drifts for ever, and the error falls only as 1/iterations.
    ramp = (1 + np.tanh(time * math.sqrt(route.leaving_rate * route.arriving_rate) / 2)) / 2
    q = route.q_start + np.outer(ramp, route.q_end - route.q_start)
    weights = np.concatenate([network.rate, -network.rate])
    q_powers = np.concatenate([network.reactants, network.reactants])
    p_powers = np.concatenate([network.products, network.reactants])
    error = math.inf
    for left in reversed(range(iterations)):
        p, p_slopes = _sweep(route.p_end.copy(), (weights, p_powers, q_powers, q[::-1].copy(), h))
        p, p_slopes = p[::-1].copy(), p_slopes[::-1]
        new_q, _ = _sweep(route.q_start.copy(), (weights, q_powers, p_powers, p, h))
        if not np.isfinite(new_q).all():
            return None
        lagrangian = (new_q[::2] * p_slopes).sum(1)
        energy = np.abs(network.hamiltonian_terms(new_q[::32], p[::32]).sum(1)).max() / np.abs(lagrangian).max()
        q_miss = max(np.abs(new_q[-1] - route.q_end).max(), np.abs(new_q - q).max() / 10) / route.q_start.max()
        p_miss = np.abs(p[0] - 1).max() / np.abs(route.p_end - 1).max()
        last, error = error, max(energy, q_miss, p_miss)
        # Go on past the tolerance while that pays, for the sake of susceptibilities that are nearly zero.
        if error < _TOLERANCE and (error > 0.95 * last or error < 1e-3 * _TOLERANCE or not left):
            action = float(np.trapezoid(lagrangian, dx=h))
            return Path(network, time[::2], new_q[::2], p[::2], action, float(energy))
        q += share * (new_q - q)
    return None
