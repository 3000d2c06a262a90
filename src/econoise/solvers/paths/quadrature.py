"""The path of one free species. H = 0 fixes θ at each count, so the action is a plain integral.

With several barriers, the long-run time is set by the greatest rise of ∫ θ dx from a stable state downwards.
"""

import itertools

import numpy as np
from scipy.integrate import cumulative_simpson
from scipy.optimize import brentq
from scipy.special import expit, exprel

from econoise.arrays import Array
from econoise.errors import InputError
from econoise.solvers.paths.hamiltonian import Hamiltonian, Path
from econoise.solvers.paths.steady_state import resting_points

_LOGITS = np.linspace(-20, 20, 8001)
"""The nodes between two fixed points. They are nearly even in time, and the trapezoid rule is spectral on them."""
_STEEPEST = 300
_FEW = 10
"""Below so many individuals the fluxes may give out, as x (x − 1) does."""


def _momentum(hamiltonian: Hamiltonian, x: Array) -> Array:
    """The root of H/θ, which rises with θ."""
    jumps = hamiltonian.jumps[:, 0]
    flows, theta = hamiltonian.fluxes(x[:, None]) * jumps, np.zeros_like(x)
    for width in _STEEPEST / np.abs(jumps).max() / 2.0 ** np.arange(1, 66):
        theta -= width * np.sign((flows * exprel(np.outer(theta, jumps))).sum(1))
    return theta


def _stretch(hamiltonian: Hamiltonian, top: float, bottom: float) -> Path:
    """From one fixed point down to the next. Where the drift leads there, the action is negative and θ is 0."""
    x = bottom + (top - bottom) * expit(-_LOGITS)
    pace, theta = (top - bottom) * expit(-_LOGITS) * expit(_LOGITS), _momentum(hamiltonian, x)
    action, theta = -float(np.trapezoid(theta * pace, _LOGITS)), np.minimum(theta, 0)[:, None]
    speed = (hamiltonian.fluxes(x[:, None]) * np.exp(theta * hamiltonian.jumps.T)) @ hamiltonian.jumps[:, 0]
    if not (speed < 0).all():
        where = hamiltonian.model.describe(hamiltonian.counts(x[[np.argmin(speed < 0)]]))
        raise InputError(f"No reaction leads on towards extinction from {where}, so there is no path.")
    return Path(cumulative_simpson(-pace / speed, x=_LOGITS, initial=0), x[:, None], theta, action)


def path_on_a_line(hamiltonian: Hamiltonian) -> tuple[Path, int] | None:
    """The path, and the number of barriers on it; None if there is no stable state."""

    def drift(x: float) -> float:
        return float(hamiltonian.drift(np.array([x]))[0])

    few = np.linspace(0, _FEW, 10 * _FEW + 1)[1:]
    rough = np.sort(resting_points(hamiltonian)[:, 0])
    idle = few[hamiltonian.fluxes(few[:, None]) @ (hamiltonian.jumps[:, 0] < 0) == 0]
    points = [float(idle[idle < rough.max(initial=0)].max(initial=0))]
    for x in rough[rough > points[0]]:
        width = 0.011 * abs(x - hamiltonian.model.start[hamiltonian.free[0]]) + 0.21
        low, high = max(x - width, points[-1] * (1 + 1e-9) + 1e-9), x + width
        if drift(low) * drift(high) < 0:
            points.append(brentq(drift, low, high, xtol=1e-300))
    stretches = [_stretch(hamiltonian, top, bottom) for bottom, top in itertools.pairwise(points)]
    spans = [stretches[low:high][::-1] for low, high in itertools.combinations(range(len(points)), 2)]
    best = max(spans, key=lambda span: sum(each.action for each in span), default=[])
    if not (action := sum(each.action for each in best)) > 0:
        return None
    delays = np.cumsum([0, *(each.time[-1] + each.time[1] for each in best)])
    time = np.concatenate([each.time + delay for each, delay in zip(best, delays, strict=False)])
    x, theta = np.vstack([each.x for each in best]), np.vstack([each.theta for each in best])
    return Path(time, x, theta, action), sum(each.action > 0 for each in best)
