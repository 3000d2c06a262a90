"""The Hamiltonian of a model with constant rates: H(x, θ) = Σ flux(x) (exp(θ·jump) − 1).

x holds the counts of the free species, from which conserved totals give the rest. In the variables of the generating
function, p = exp(θ) and q = x/p; a species that is not free has p = 1.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from econoise.arrays import Array
from econoise.models.derivatives import along
from econoise.models.expression import Expr, apply, number, variable
from econoise.models.model import Model


class Path(NamedTuple):
    time: Array
    x: Array
    theta: Array
    """Both by time and free species."""
    action: float


@dataclass(frozen=True, eq=False)
class Hamiltonian:
    model: Model
    species: list[int]
    """Those that are followed."""
    free: list[int]
    reactions: list[int]
    """Those that change them."""
    shares: Array
    """By free species and species: how the second changes with the first."""

    @classmethod
    def of(cls, model: Model, species: list[int]) -> Self:
        """The first of the `species` are the ones that stay free."""
        reactions = np.flatnonzero(model.jumps[:, species].any(1)).tolist()
        jumps, free = model.jumps[reactions], list[int]()
        for index in species:
            if reactions and np.linalg.matrix_rank(jumps[:, [*free, index]]) > len(free):
                free.append(index)
        shares = np.linalg.lstsq(jumps[:, free], jumps)[0].round(12) * np.isin(range(len(model.species)), species)
        return cls(model, species, free, reactions, shares)

    @cached_property
    def jumps(self) -> Array:
        return self.model.jumps[np.ix_(self.reactions, self.free)].astype(float)

    @cached_property
    def _derivatives(self) -> list[list[Expr]]:
        """The fluxes, and their first and second derivatives. A flux such as x (x − 1) ends where it turns negative."""
        fluxes = [self.model.reactions[index].flux for index in self.reactions]
        found = [[apply("if", apply("lt", flux, 0), 0, flux) for flux in fluxes]]
        directions = [{variable(i): number(share) for i, share in enumerate(row)} for row in self.shares]
        for _ in range(2):
            found.append([each for direction in directions for each in along(found[-1], direction)])
        return found

    def counts(self, x: Array) -> Array:
        """Of all species."""
        start = self.model.start[: len(self.model.species)]
        return (start - start[self.free] @ self.shares) + x @ self.shares

    def fluxes(self, x: Array, order: int = 0) -> Array:
        """Indexed as x is before its last axis, then by the species of each derivative, then by reaction."""
        values = np.moveaxis(self.model.evaluate(self._derivatives[order], species=self.counts(x)), 0, -1)
        return values.reshape(*x.shape[:-1], *[len(self.free)] * order, len(self.reactions))

    def drift(self, x: Array) -> Array:
        return self.fluxes(x) @ self.jumps

    def modes(self, x: Array) -> Array:
        """The eigenvalues of the rate equations about x."""
        return np.linalg.eigvals(np.nan_to_num(self.fluxes(x, 1) @ self.jumps))

    def energy_error(self, path: Path) -> float:
        """The largest |H| on the path, relative to the largest |x·dθ/dt|."""
        gains = np.expm1(path.theta @ self.jumps.T)
        energies = (self.fluxes(path.x) * gains).sum(1)
        return float(
            np.abs(energies).max() / np.abs(np.einsum("ti,tir,tr->t", path.x, self.fluxes(path.x, 1), gains)).max()
        )
