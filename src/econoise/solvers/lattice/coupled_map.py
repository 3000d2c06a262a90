"""Vilar and Solé's coupled map lattice (Eqs. 4 and 5), with periodic boundaries.

    x′ = μ x (1 − x − β y) + √σ x X + D Σ (x_neighbour − x)

and likewise for y, with independent standard normals X and Y at every site and step.
"""

import math

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.numerics.jit import kernel
from econoise.numerics.random import BLOCK, fill_normals, generator_state

SMALLEST = 1e-280
"""A density below this becomes 0, since arithmetic on subnormal numbers is slow."""


@kernel
def _wrap(field: Array) -> None:
    """Copy each edge into the border on the far side."""
    last = len(field) - 2
    for i in range(1, last + 1):
        field[0, i], field[last + 1, i] = field[last, i], field[1, i]
        field[i, 0], field[i, last + 1] = field[i, last], field[i, 1]


@kernel
def _map(
    own: Array, rival: Array, new: Array, noise: Array, growth: float, beta: float, scale: float, diffusion: float
) -> None:
    size = len(own) - 2
    for i in range(size):
        above, row, below, rivals, new_row = own[i], own[i + 1], own[i + 2], rival[i + 1], new[i + 1]
        kicks = noise[i * size : (i + 1) * size]
        for j in range(size):
            x = row[j + 1]
            inflow = above[j + 1] + below[j + 1] + row[j] + row[j + 2] - 4 * x
            local = growth * (1 - x - beta * rivals[j + 1]) + scale * kicks[j]
            value = x * local + diffusion * inflow
            new_row[j + 1] = 0.0 if abs(value) < SMALLEST else value


@kernel
def _iterate(fields: Array, betas: Array, growth: float, scale: float, diffusion: float, state: Array) -> Array:
    spare = np.zeros_like(fields)
    noise = np.zeros(-(-((fields.shape[1] - 2) ** 2) // BLOCK) * BLOCK)
    for beta in betas:
        for own in range(2):
            _wrap(fields[own])
            if scale > 0:
                fill_normals(state, noise)
            _map(fields[own], fields[1 - own], spare[own], noise, growth, beta, scale, diffusion)
        fields, spare = spare, fields
    return fields


class CoupledMap:
    """One run from the fields `start`, which are indexed by species, row and column."""

    def __init__(self, start: Array, growth: float, noise: float, diffusion: float, rng: np.random.Generator) -> None:
        self._fields = np.pad(start, ((0, 0), (1, 1), (1, 1)))
        self._constants = (growth, math.sqrt(noise), diffusion, generator_state(rng))

    def advance(self, betas: Array) -> Array:
        """Make a step for each β, and return the fields."""
        self._fields = _iterate(self._fields, betas, *self._constants)
        inner = self._fields[:, 1:-1, 1:-1].copy()
        if not (np.abs(inner) < 1e3).all():
            raise ComputationError(
                "The map diverged. Lower initial_high (0.4 works at growth 2), or else growth or noise."
            )
        return inner
