"""Where a network's rate equations settle, and where its extinction paths end."""

from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from econoise.arrays import Array
from econoise.errors import InputError
from econoise.models.network import Network

_UNBOUNDED = 1e15
_NEGLIGIBLE = 1e-6


def settle(network: Network, start: Array) -> Array | None:
    """The fixed point reached from `start` at the base rates; None after endless growth or oscillation."""

    def escapes(_: float, q: Array) -> float:
        return float(_UNBOUNDED - q.max())

    escapes.terminal = True  # type: ignore[attr-defined]
    q = start.astype(float)
    speed = max(np.abs(network.jacobian(q)).max(), np.abs(network.drift(q)).max() / (1 + q.max()), 1e-300)
    budget = 200_000
    for span in 10.0 ** np.arange(1, 10):
        run = solve_ivp(
            lambda _, q: network.drift(q) / speed, (0, span), q, "LSODA", events=escapes, rtol=1e-8, atol=1e-10
        )
        q, budget = run.y[:, -1], budget - run.nfev
        if run.status != 0:
            return None
        if np.abs(network.drift(q)).max() <= 1e-9 * speed * (1 + q.max()):
            q = q - np.linalg.lstsq(network.jacobian(q), network.drift(q), rcond=1e-10)[0]
            return np.where(q > _NEGLIGIBLE, q, 0.0)
        if 10 * run.nfev > budget:
            return None
    return None


class Route(NamedTuple):
    """The two fixed points of Hamilton's equations that an extinction path joins. It starts at p = 1."""

    q_start: Array
    q_end: Array
    p_end: Array
    leaving_rate: float
    arriving_rate: float


def extinction_routes(network: Network, target: str) -> list[Route]:
    """A route for each way to lose `target`. Raises InputError, with the reason, if WKB does not apply."""
    count = len(network.species)
    if count > 2:
        raise InputError(f"Extinction paths are computed for one or two species, not {count}.")
    if np.linalg.matrix_rank(network.jumps) < count:
        raise InputError(
            "These reactions conserve a total, so the state is only neutrally stable, which the path solver does "
            "not cover. network_extinction_time does."
        )
    q = settle(network, network.start)
    if q is None or not q.all() or np.linalg.eigvals(network.jacobian(q)).real.max() > -1e-12:
        raise InputError(
            "From this start the rate equations reach no stable state with every species present, so there "
            "is no barrier to cross and no extinction path. Simulate with network_extinction_runs instead."
        )
    choices = {"any": np.eye(count, dtype=bool), "all": np.ones((1, count), bool)}
    return [_route(network, q, lost) for lost in choices.get(target, [np.array(network.species) == target])]


def _route(network: Network, q_start: Array, lost: Array) -> Route:
    names = " and ".join(np.array(network.species)[lost])
    if _can_return(network, lost):
        raise InputError(f"Reactions bring {names} back once it is gone, so it has no extinction path.")
    q_end = settle(network, np.where(lost, 0, q_start))
    if q_end is None:
        raise InputError(f"Without {names} the rate equations do not settle, so the path has no end point.")
    if lost.sum() == 2 and not all(_can_return(network, one) for one in np.eye(2, dtype=bool)):
        raise InputError("These species are lost one after the other. Name one of them in extinction_of.")
    rare = q_end == 0
    if (rare & ~lost).any():
        raise InputError(
            f"Losing {names} takes the other species with it, which the path solver does not cover. Name that other "
            "species in extinction_of, or use network_extinction_time."
        )
    invasion = np.linalg.eigvals(network.jacobian(q_end)[np.ix_(rare, rare)]).real.max()
    if invasion <= 0:
        raise InputError(
            f"{names} cannot invade when rare (an Allee effect), which the path solver does not cover. "
            "network_extinction_time does."
        )
    p_end = _extinction_chances(network, q_end)
    rates = [np.abs(np.linalg.eigvals(network.jacobian(q)).real).min() for q in (q_start, q_end)]
    return Route(q_start, q_end, p_end, *rates)


def _can_return(network: Network, lost: Array) -> bool:
    possible = (network.rate > 0) & ~network.reactants[:, lost].any(1)
    return bool(network.products[possible][:, lost].any())


def _extinction_chances(network: Network, q_end: Array) -> Array:
    """p at the end of the path: the chance that the line of one rare individual dies out."""
    units = np.eye(q_end.size)

    def backward(_: float, p: Array) -> Array:
        return network.hamiltonian_terms(q_end + 1e-30j * units, p).sum(-1).imag / 1e-30

    span = 1e3 / np.abs(np.linalg.eigvals(network.jacobian(q_end)).real).min()
    return solve_ivp(backward, (0, span), (q_end > 0) * 1.0, "LSODA", rtol=1e-12, atol=1e-14).y[:, -1]
