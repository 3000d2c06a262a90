"""Two competing species under multiplicative noise, for many noise settings at once.

The unknowns are log x and log y. Densities therefore stay positive, and the noise is additive and enters
through its exact integral. The drift is advanced by Heun's method: strong order 1, weak order 2. A step that is
too long for the densities is made in parts, with its noise spread evenly over them.

Each noise setting is a lane. All lanes see the same β and the same Wiener increments, so a lane's path does
not depend on which others are computed beside it.
"""

import math
from collections.abc import Sequence

import numpy as np

from econoise.arrays import Array, aligned
from econoise.numerics.jit import inline, kernel, leaf
from econoise.numerics.random import generator_state, normals
from econoise.numerics.vectormath import exp, fma
from econoise.solvers.sde.noise import NoiseStep

# A block of lanes is one flat array of rows `_WIDTH` long. The fixed offsets prove to the compiler that
# rows do not overlap, which lets it vectorise.
_WIDTH, _ROWS = 136, 16
_LOG_X, _LOG_Y, _X, _Y, _ZETA_X, _ZETA_Y, _LEFT_X, _LEFT_Y, _MOST_LOSS = (row * _WIDTH for row in range(9))
_MEMORY, _DIRECT, _RESIDUAL, _DRIFT, _DECAY, _KICK, _RESIDUAL_KICK = (row * _WIDTH for row in range(9, _ROWS))

_PART = 0.05
"""The most by which competition or growth changes a logarithm in one part of a step."""
_MOST_PARTS = 100_000


@inline
def _noise_integral(block: Array, k: int, row: int, g: float, g2: float) -> float:
    zeta = block[row + k]
    kick = fma(block[_KICK + k], g, block[_RESIDUAL_KICK + k] * g2)
    block[row + k] = fma(block[_DECAY + k], zeta, kick)
    fresh = fma(block[_DIRECT + k], g, fma(block[_RESIDUAL + k], g2, block[_DRIFT + k]))
    return fma(block[_MEMORY + k], zeta, fresh)


@inline
def _midpoint(density: float, change: float) -> float:
    """The mean of density and density·e^change, to the second order that a predictor needs. Always positive."""
    return density * fma(change, fma(change, 0.25, 0.5), 1.0)


@inline
def _mean_growth(change: float) -> float:
    return math.expm1(change) / change if change else 1.0


@leaf
def _in_parts(block: Array, k: int, rate: float, cross: float) -> bool:
    """Make the step that lane k has left undone. Returns whether the densities stayed within reach."""
    gain_x, gain_y, rest = block[_LEFT_X + k], block[_LEFT_Y + k], 1.0
    for _ in range(_MOST_PARTS):
        x, y = math.exp(block[_LOG_X + k]), math.exp(block[_LOG_Y + k])
        part = min(rest, _PART / max(rate * x + abs(cross) * y, rate * y + abs(cross) * x, gain_x, gain_y, _PART))
        mid_x = x * _mean_growth(part * (gain_x - rate * x - cross * y))
        mid_y = y * _mean_growth(part * (gain_y - rate * y - cross * x))
        block[_LOG_X + k] += part * (gain_x - rate * mid_x - cross * mid_y)
        block[_LOG_Y + k] += part * (gain_y - rate * mid_y - cross * mid_x)
        rest -= part
        if not rest:
            return True
    return False


@kernel
def _advance(block: Array, lanes: int, rate: float, gain: float, betas: Array, noise: Array, out: Array) -> int:
    """Returns a lane that exploded, or −1."""
    stride = betas.size // out.shape[1]
    for sample in range(out.shape[1]):
        for k in range(lanes):
            out[0, sample, k] = block[_X + k]
            out[1, sample, k] = block[_Y + k]
        for step in range(sample * stride, (sample + 1) * stride):
            cross, undone = rate * betas[step], 0
            gx, gy, gx2, gy2 = noise[step, 0], noise[step, 1], noise[step, 2], noise[step, 3]
            for k in range(lanes):
                x, y = block[_X + k], block[_Y + k]
                gain_x = gain + _noise_integral(block, k, _ZETA_X, gx, gx2)
                gain_y = gain + _noise_integral(block, k, _ZETA_Y, gy, gy2)
                mid_x = _midpoint(x, gain_x - fma(rate, x, cross * y))
                mid_y = _midpoint(y, gain_y - fma(rate, y, cross * x))
                loss_x, loss_y = fma(rate, mid_x, cross * mid_y), fma(rate, mid_y, cross * mid_x)
                short = (rate + abs(cross)) * max(mid_x, mid_y) <= block[_MOST_LOSS + k]
                block[_LOG_X + k] += gain_x - loss_x if short else 0.0
                block[_LOG_Y + k] += gain_y - loss_y if short else 0.0
                block[_LEFT_X + k], block[_LEFT_Y + k] = math.inf if short else gain_x, gain_y
                undone += not short
            for k in range(lanes if undone else 0):
                if block[_LEFT_X + k] != math.inf and not _in_parts(block, k, rate, cross):
                    return k
            for k in range(lanes):  # A loop of its own, so that the processor can overlap its iterations.
                block[_X + k], block[_Y + k] = exp(block[_LOG_X + k]), exp(block[_LOG_Y + k])
    return -1


class ExplosionError(Exception):
    """Its argument is the lane."""


class Competition:
    """Paths of x and y from x = y = `start` and ζ = 0, one for each of `noises`."""

    def __init__(
        self,
        noises: Sequence[NoiseStep],
        growth: float,
        capacity: float,
        start: float,
        step: float,
        rng: np.random.Generator,
    ) -> None:
        self._lanes = len(noises)
        self._rate, self._gain = growth * step, growth * capacity * step
        self._state = generator_state(rng)
        rows = np.zeros((-(-len(noises) // _WIDTH) * _WIDTH, _ROWS))
        rows[:, :4] = math.log(start), math.log(start), start, start
        rows[:, 8] = math.inf
        # Where noise scatters the densities anyway, a rare long step does no harm.
        rows[: len(noises), 8:] = [(min(0.3 + 16 * math.sqrt(each.variance), 1.2), *each) for each in noises]
        self._blocks = aligned(rows.reshape(-1, _WIDTH, _ROWS).transpose(0, 2, 1).reshape(-1, _ROWS * _WIDTH))

    def advance(self, betas: Array, samples: int, noise: Array | None = None) -> Array:
        """Make a step for each β. Returns the densities at `samples` even times, from the first step's start.

        The result is indexed by species, sample and lane. `noise` replaces the four normals of each step.
        """
        if noise is None:
            noise = normals(self._state, 4 * betas.size).reshape(-1, 4)
        parts = []
        for index, block in enumerate(self._blocks):
            lanes = min(self._lanes - index * _WIDTH, _WIDTH)
            padded = -(-lanes // 8) * 8  # Spare lanes cost less than a scalar remainder loop.
            out = np.empty((2, samples, padded))
            if (exploded := _advance(block, padded, self._rate, self._gain, betas, noise, out)) >= 0:
                raise ExplosionError(index * _WIDTH + exploded)
            parts.append(out[:, :, :lanes])
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)
