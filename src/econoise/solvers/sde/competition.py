"""Two competing species under multiplicative noise, for many noise settings at once.

The unknowns are log x and log y. Densities therefore stay positive, and the noise is additive and enters
through its exact integral. The drift is advanced by Heun's method: strong order 1, weak order 2.

Each noise setting is a lane. All lanes see the same β and the same Wiener increments, so a lane's path does
not depend on which others are computed beside it.
"""

import math
from collections.abc import Sequence

import numpy as np

from econoise.arrays import Array, aligned
from econoise.numerics.jit import inline, kernel
from econoise.numerics.random import generator_state, normals
from econoise.numerics.vectormath import exp, fma
from econoise.solvers.sde.noise import NoiseStep

# A block of lanes is one flat array of rows `_WIDTH` long. The fixed offsets prove to the compiler that
# rows do not overlap, which lets it vectorise.
_WIDTH, _ROWS = 136, 14
_LOG_X, _LOG_Y, _X, _Y, _ZETA_X, _ZETA_Y, _LIMITED = (row * _WIDTH for row in range(7))
_MEMORY, _DIRECT, _RESIDUAL, _DRIFT, _DECAY, _KICK, _RESIDUAL_KICK = (row * _WIDTH for row in range(7, _ROWS))

_MOST_LOSS = 2.0
"""Competition removes at most this from a logarithm in one step; more would make the scheme unstable."""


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


@kernel
def _advance(block: Array, lanes: int, rate: float, gain: float, betas: Array, noise: Array, out: Array) -> None:
    stride = betas.size // out.shape[1]
    for sample in range(out.shape[1]):
        for k in range(lanes):
            out[0, sample, k] = block[_X + k]
            out[1, sample, k] = block[_Y + k]
        for step in range(sample * stride, (sample + 1) * stride):
            cross = rate * betas[step]
            gx, gy, gx2, gy2 = noise[step, 0], noise[step, 1], noise[step, 2], noise[step, 3]
            for k in range(lanes):
                x, y = block[_X + k], block[_Y + k]
                gain_x = gain + _noise_integral(block, k, _ZETA_X, gx, gx2)
                gain_y = gain + _noise_integral(block, k, _ZETA_Y, gy, gy2)
                mid_x = _midpoint(x, gain_x - min(fma(rate, x, cross * y), _MOST_LOSS))
                mid_y = _midpoint(y, gain_y - min(fma(rate, y, cross * x), _MOST_LOSS))
                loss_x, loss_y = fma(rate, mid_x, cross * mid_y), fma(rate, mid_y, cross * mid_x)
                block[_LIMITED + k] += 1.0 if max(loss_x, loss_y) > _MOST_LOSS else 0.0
                block[_LOG_X + k] += gain_x - min(loss_x, _MOST_LOSS)
                block[_LOG_Y + k] += gain_y - min(loss_y, _MOST_LOSS)
            for k in range(lanes):  # A loop of its own, so that the processor can overlap its iterations.
                block[_X + k], block[_Y + k] = exp(block[_LOG_X + k]), exp(block[_LOG_Y + k])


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
        self._lanes, self._steps = len(noises), 0
        self._rate, self._gain = growth * step, growth * capacity * step
        self._state = generator_state(rng)
        rows = np.zeros((-(-len(noises) // _WIDTH) * _WIDTH, _ROWS))
        rows[:, :4] = math.log(start), math.log(start), start, start
        rows[: len(noises), 7:] = noises
        self._blocks = aligned(rows.reshape(-1, _WIDTH, _ROWS).transpose(0, 2, 1).reshape(-1, _ROWS * _WIDTH))

    def advance(self, betas: Array, samples: int, noise: Array | None = None) -> Array:
        """Make a step for each β. Returns the densities at `samples` even times, from the first step's start.

        The result is indexed by species, sample and lane. `noise` replaces the four normals of each step.
        """
        if noise is None:
            noise = normals(self._state, 4 * betas.size).reshape(-1, 4)
        self._steps += betas.size
        parts = []
        for index, block in enumerate(self._blocks):
            lanes = min(self._lanes - index * _WIDTH, _WIDTH)
            padded = -(-lanes // 8) * 8  # Spare lanes cost less than a scalar remainder loop.
            out = np.empty((2, samples, padded))
            _advance(block, padded, self._rate, self._gain, betas, noise, out)
            parts.append(out[:, :, :lanes])
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)

    def limited_share(self) -> Array:
        """For each lane, the share of steps that were too long for the densities reached."""
        return self._blocks[:, _LIMITED : _LIMITED + _WIDTH].ravel()[: self._lanes] / self._steps
