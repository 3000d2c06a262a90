"""The linear noise approximation: small fluctuations about a steady state, du = J u dt + noise of covariance B dt.

A random environment joins u as a process with its own variance and correlation time, which is all that a spectrum
depends on to this order.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.models.derivatives import jacobian
from econoise.models.environments import ColouredNoise, Series, Telegraph
from econoise.models.expression import TIME, Expr, leaves, variable
from econoise.models.model import Model

_MOST_STEPS = 2000
_NEUTRAL = 1e-9
"""An eigenvalue below this share of the largest is that of a conserved total."""


class Linearised(NamedTuple):
    slopes: Array
    covariance: Array
    readings: Array
    """How each species and each recorded expression depends on u."""
    species: Array
    steady: bool

    @property
    def eigenvalues(self) -> Array:
        values = np.linalg.eigvals(self.slopes)
        return values[np.abs(values) > _NEUTRAL * np.abs(values).max(initial=0)]

    @property
    def stable(self) -> bool:
        return self.steady and bool((self.eigenvalues.real < -_NEUTRAL * np.abs(self.eigenvalues)).all())

    def spectra(self, frequencies: Array) -> Array:
        """By reading and angular frequency."""
        spectra = np.empty((len(self.readings), len(frequencies)))
        for index, frequency in enumerate(frequencies):
            response = np.linalg.solve(1j * frequency * np.eye(len(self.slopes)) - self.slopes.T, self.readings.T)
            spectra[:, index] = (response.conj() * (self.covariance @ response)).real.sum(0)
        return spectra


def autonomous(model: Model) -> bool:
    forced = TIME in leaves(*model.dynamics, *model.record.values())
    return not (forced or model.events or any(isinstance(each, Series) for each in model.acting))


def linearise(model: Model, near: Array) -> Linearised:
    """About the state that the rate equations lead to from `near`, with random environments at their means."""
    count, state = len(model.species), model.start.copy()
    noises = [each for each in model.environments if not isinstance(each, Series)]
    state[[each.slot for each in noises]] = [_moments(each)[0] for each in noises]
    sources = [*model.variables, *(variable(each.slot) for each in noises)]
    state[:count], steady = _steady_state(model, state, near)

    slopes, covariance = np.zeros((2, len(sources), len(sources)))
    slopes[:count] = _matrix(model, model.drift, sources)(state)
    covariance[:count, :count] = (
        model.jumps.T * model.evaluate([r.flux for r in model.reactions], state=state) @ model.jumps
    )
    for noise in model.noises:
        sizes = model.evaluate(list(noise.values()), state=state)
        covariance[np.ix_(list(noise), list(noise))] += np.outer(sizes, sizes)
    for index, each in enumerate(noises, count):
        _, variance, rate = _moments(each)
        slopes[index, index], covariance[index, index] = -rate, 2 * variance * rate
    readings = _matrix(model, [*model.variables, *model.record.values()], sources)(state)
    return Linearised(
        np.nan_to_num(slopes, posinf=0, neginf=0),
        covariance,
        readings,
        state[:count],
        steady and bool(np.isfinite(slopes).all()),
    )


def _moments(noise: Telegraph | ColouredNoise) -> tuple[float, float, float]:
    """The mean, the variance, and the rate at which correlations decay."""
    if isinstance(noise, ColouredNoise):
        return noise.mean, noise.sd**2, 1 / noise.correlation_time
    gap, share = noise.high - noise.low, noise.share_high
    return noise.low + gap * share, gap**2 * share * (1 - share), noise.rate_up + noise.rate_down


def _matrix(model: Model, expressions: Sequence[Expr], sources: Sequence[Expr]) -> Callable[[Array], Array]:
    entries = jacobian(expressions, sources)
    places = tuple(np.array(list(entries), int).reshape(-1, 2).T)

    def at(state: Array) -> Array:
        matrix = np.zeros((len(expressions), len(sources)))
        matrix[places] = model.evaluate(list(entries.values()), state=state)
        return matrix

    return at


def _steady_state(model: Model, state: Array, near: Array) -> tuple[Array, bool]:
    """Implicit Euler steps that change no species by much, and so become Newton's as the state settles.

    They keep conserved totals, and damp a cycle down to the state inside it.
    """
    state, count = state.copy(), len(near)
    x, slopes_at, counted = state[:count], _matrix(model, model.drift, model.variables), model.jumps.any(0)
    x[:], peak, step = near, np.abs(near), 0.0
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            drift, slopes = model.evaluate(model.drift, state=state), slopes_at(state)
            if not np.isfinite(drift).all() or not np.isfinite(slopes).all():
                break
            fastest = np.sqrt(np.abs(slopes * slopes.T).sum()) or 1
            step = min(step or 0.0123 / fastest, 1e9 / fastest)
            change = np.linalg.lstsq(np.eye(count) / step - slopes, drift, 1e-15)[0]
            share = (np.abs(change) / (np.abs(x) + np.where(counted, 1e-12, 1e-2) * peak))[peak > 0].max(initial=0)
            if share < 1e-6 and step * fastest > 1e8:
                return x + change, True
            if share < 0.3:
                x += change
                peak = np.maximum(peak, np.abs(x))
            step *= 2 if share < 0.1 else 1 if share < 0.3 else 0.25
    return x, False
