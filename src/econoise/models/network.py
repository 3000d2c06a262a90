"""A mass-action reaction network: the one definition behind four methods.

A reaction with reactant counts r, product counts s and rate k(t) has

    propensity   k Π n_i (n_i − 1) … (n_i − r_i + 1)        (simulation, master equation)
    flux         k Π q_i^r_i                                (rate equations)
    Hamiltonian  k (Π p_i^s_i − Π p_i^r_i) Π q_i^r_i        (extinction paths)

where p is the variable of the generating function, so that p = 1 gives back the rate equations.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from econoise.arrays import Array
from econoise.errors import InputError
from econoise.models.equation import parse_equation

MOST_STATES = 4_000_000
"""The largest state space on which the master equation is solved."""


@dataclass(frozen=True)
class Network:
    """Arrays are indexed by reaction, then species. k(t) = rate·(1 + amplitude·sin(ωt + phase))^power."""

    species: tuple[str, ...]
    start: Array
    reactants: Array
    products: Array
    rate: Array
    amplitude: Array
    frequency: Array
    phase: Array
    power: Array

    @classmethod
    def of(cls, species: Mapping[str, int], reactions: Iterable[Mapping[str, Any]]) -> Self:
        """From starting counts, and reactions with the keys that a study gives them."""
        reactants, products, constants = [], [], []
        for reaction in reactions:
            left, right, _ = parse_equation(reaction["equation"])
            if unknown := sorted({*left, *right} - set(species)):
                raise InputError(
                    f"{reaction['equation']!r} names {unknown[0]!r}, but the species are {', '.join(species)}."
                )
            reactants.append([left.get(name, 0) for name in species])
            products.append([right.get(name, 0) for name in species])
            frequency = 2 * math.pi / (reaction.get("period") or math.inf)
            power = -1 if reaction.get("inverse") else 1
            constants.append(
                (reaction["rate"], reaction.get("amplitude", 0), frequency, reaction.get("phase", 0), power)
            )
        start = np.array(list(species.values()), np.int64)
        columns = np.array(constants, float).T.copy()
        return cls(tuple(species), start, np.array(reactants), np.array(products), *columns)

    @property
    def jumps(self) -> Array:
        return self.products - self.reactants

    @property
    def driven(self) -> Array:
        """Which reactions have a rate that changes in time."""
        return self.amplitude * self.rate != 0

    def drive_frequency(self) -> float:
        """The angular frequency that all periodic rates share, or 0 if there are none."""
        frequencies = np.unique(self.frequency[self.driven])
        if frequencies.size > 1:
            raise InputError("This method needs all periodic rates to have the same period.")
        return float(frequencies.sum())

    def rates(self, time: Array) -> Array:
        """k(t), indexed by time and reaction."""
        wave = np.sin(np.multiply.outer(time, self.frequency) + self.phase)
        return self.rate * (1 + self.amplitude * wave) ** self.power

    def combinations(self, counts: Array) -> Array:
        """Propensities without their rates, for counts indexed by state and species; by reaction and state."""
        ways = np.ones((len(self.rate), len(counts)))
        for (reaction, species), order in np.ndenumerate(self.reactants):
            for taken in range(order):
                ways[reaction] *= np.maximum(counts[:, species] - taken, 0)
        return ways

    def hamiltonian_terms(self, q: Array, p: Array) -> Array:
        """Each reaction's share of H at its base rate. The last axis of q and p is the species."""
        q, p = q[..., None, :], p[..., None, :]
        change = (p**self.products).prod(-1) - (p**self.reactants).prod(-1)
        return self.rate * change * (q**self.reactants).prod(-1)

    def drift(self, q: Array) -> Array:
        """dq/dt of the rate equations, at the base rates."""
        return (self.rate * (q**self.reactants).prod(-1)) @ self.jumps

    def jacobian(self, q: Array) -> Array:
        """∂drift/∂q, by complex steps, which are exact for polynomials."""
        return np.array([self.drift(q + 1e-30j * unit).imag for unit in np.eye(q.size)]).T / 1e-30

    def extinct(self, counts: Array, target: str) -> Array:
        """Whether `target` is lost: "any" species, "all" of them, or the one so named."""
        gone = counts == 0
        if target == "any":
            return gone.any(-1)
        return gone.all(-1) if target == "all" else gone[..., self.species.index(target)]
