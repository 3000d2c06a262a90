"""Extinction paths out of a spiral, by shooting.

Where predators and prey circle their stable state, Chernykh–Stepanov iteration tends to blow up. There the
orbits that leave the state with H = 0 form a family with one parameter, an angle. The angle is scanned, and
then narrowed down around each orbit that heads for the extinct state.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from econoise.arrays import Array
from econoise.models.network import Network
from econoise.solvers.ode.rate_equations import integrate_polynomial
from econoise.solvers.paths.steady_state import Route

_START = 1e-4
_MISS = 1e-4
"""How near an orbit must come to its end, relative to the size of the population."""
_ANGLES, _CANDIDATES, _ZOOMS = 240, 3, 40
_MOST_STEPS = 200_000


def _hamiltons_equations(network: Network) -> tuple[Array, Array]:
    """d(q, p)/dt as a sum of monomials: the powers of each, and its coefficient in each equation."""
    count = len(network.species)
    powers = np.block([[network.reactants, network.products], [network.reactants, network.reactants]])
    weights, units = np.concatenate([network.rate, -network.rate]), np.eye(2 * count, dtype=int)
    terms = [
        (power - units[i], weight * power[i] * (-units[i + count] if i < count else units[i - count]))
        for power, weight in zip(powers, weights, strict=True)
        for i in np.flatnonzero(power)
    ]
    return np.array([power for power, _ in terms]), np.array([coefficients for _, coefficients in terms])


def orbits(network: Network, route: Route, step: float) -> Iterator[tuple[Array, Array, Array]]:
    """Time, q and p of each orbit found, sampled at `step`."""
    powers, coefficients = _hamiltons_equations(network)
    start, end = np.append(route.q_start, np.ones(2)), np.append(route.q_end, route.p_end)
    scale = np.repeat([max(route.q_start.max(), route.q_end.max()), 1], 2)
    nudged = start + 1e-30j * np.eye(4)
    rates, directions = np.linalg.eig(((nudged[:, None] ** powers).prod(-1) @ coefficients).imag.T / 1e-30)
    outward = directions[:, rates.real.argmax()]
    outward = _START * outward / np.linalg.norm(outward / scale)
    steps = math.ceil((-math.log(_START) / route.leaving_rate + 12 / route.arriving_rate) / step)
    if steps > _MOST_STEPS:
        return
    time = step * np.arange(steps)

    # The action stops growing once the lost species is gone and the other's momentum is back at 1. What is left
    # is that other's plain relaxation, too slow beside the unstable directions for an orbit to follow it.
    settled = np.append(route.q_end == 0, route.q_end > 0)

    @cache
    def shoot(angle: float) -> tuple[float, int]:
        """The orbit's closest approach, and the step at which it comes."""
        orbit = follow(angle)
        distance = np.abs((orbit - end) / scale)[:, settled].max(1)
        astray = ~((orbit.min(1) > -_MISS) & (orbit[:, 2:].max(1) < 10))
        distance[np.maximum.accumulate(astray)] = np.inf
        return distance.min(), int(distance.argmin())

    def follow(angle: float) -> Array:
        return integrate_polynomial(powers, coefficients, start + (outward * np.exp(1j * angle)).real, time, step)

    angles = np.linspace(0, 2 * np.pi, _ANGLES, endpoint=False)
    misses = np.array([shoot(angle)[0] for angle in angles])
    dips = np.flatnonzero((misses <= np.roll(misses, 1)) & (misses < np.roll(misses, -1)))
    for best in angles[dips[np.argsort(misses[dips])][:_CANDIDATES]]:
        for width in angles[1] / 2.0 ** np.arange(1, _ZOOMS):
            best = min(best - width, best, best + width, key=shoot)
        miss, last = shoot(best)
        if miss < _MISS:
            orbit = follow(best)[: last + 1]
            yield time[: last + 1], orbit[:, :2], orbit[:, 2:]
