"""A periodic lattice for a model with primed twins: its shape, its capacity, and who is on it at the start."""

import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from econoise.arrays import Array
from econoise.errors import InputError
from econoise.models.expression import Expr, apply, leaves, number
from econoise.models.model import Model
from econoise.models.scope import under

MOST_SITES = 2**26
MOST_INDIVIDUALS = 10**9 - 1


class Space(NamedTuple):
    size: int
    dimensions: int
    capacity: Expr | None
    """A whole number, which may follow the time and the environment."""

    @classmethod
    def of(cls, model: Model, keys: Mapping[str, Any]) -> Self:
        """From the `lattice` key. Raises InputError if the model cannot live on it."""
        _check_model(model)
        size, dimensions = _whole(model, keys, "size", 2, MOST_SITES), _whole(model, keys, "dimensions", 1, 3)
        if size**dimensions > MOST_SITES:
            raise InputError(f"lattice: {size}^{dimensions} sites are too many; there may be {MOST_SITES:,}.")
        if keys.get("capacity") is None:
            return cls(size, dimensions, None)
        capacity = _expression(model, keys, "capacity")
        if not leaves(capacity).isdisjoint(model.variables):
            raise InputError("lattice.capacity: it may follow the time and the environment, but not a species.")
        # The nudge lets 0.29 * 100 hold 29.
        return cls(size, dimensions, apply("floor", capacity + 1e-9))

    @property
    def sites(self) -> int:
        return int(self.size**self.dimensions)

    def neighbours(self) -> Array:
        """By site and direction. Directions 2k and 2k + 1 are opposite."""
        sites = np.arange(self.sites, dtype=np.int32).reshape((self.size,) * self.dimensions)
        moves = itertools.product(range(self.dimensions), (1, -1))
        return np.stack([np.roll(sites, step, axis).ravel() for axis, step in moves], 1)

    def individuals(self, model: Model, capacity: float = math.inf) -> Array:
        """How many of each species there are at the start. Raises InputError if they do not fit."""
        densities = model.start[: len(model.species) // 2]
        if not densities.sum() * self.sites <= MOST_INDIVIDUALS:
            raise InputError(
                f"species: these are individuals per site, and {densities.sum():g} on each of {self.sites:,} sites "
                "are more than the 1e9 that a lattice can hold."
            )
        if not densities.sum() <= max(capacity, 0) * (1 + 1e-9):
            raise InputError(
                f"species: they start with {densities.sum():.10g} individuals per site, but lattice.capacity is "
                f"{capacity:g} then. Starts are densities here, such as 0.25."
            )
        counts = np.rint(densities * self.sites)
        wanted = min(np.rint(densities.sum() * self.sites), max(capacity, 0) * self.sites)
        if counts.sum() != wanted and max(counts.sum(), wanted) >= capacity * self.sites:
            # A full lattice must come out just full, so the species that rounding moved most make up the gap.
            gap = int(wanted - counts.sum())
            counts[np.argsort(gap * (counts - densities * self.sites), kind="stable")[: abs(gap)]] += np.sign(gap)
        return counts.astype(np.int64)

    def scatter(self, individuals: Array, capacity: float, rng: np.random.Generator) -> Array:
        """Counts by site and species: in random order, each individual goes to a random site that is not full."""
        totals, left = np.zeros(self.sites, np.int64), individuals.sum()
        if left == capacity * self.sites:
            totals[:], left = capacity, 0
        while left:
            (free,) = (totals < capacity).nonzero()
            if left < 2 * len(free):
                totals[free] += np.bincount(rng.integers(len(free), size=left), minlength=len(free))
            else:
                totals[free] += rng.multinomial(left, np.full(len(free), 1 / len(free)))
            np.minimum(totals, int(min(capacity, MOST_INDIVIDUALS)), out=totals)
            left = individuals.sum() - totals.sum()
        counts, (taken,) = np.zeros((self.sites, len(individuals)), np.int32), totals.nonzero()
        for species in individuals.nonzero()[0]:
            share = totals[taken]
            if individuals[species] < share.sum():
                method: Any = "count" if share.sum() < 4 * self.sites else "marginals"
                share = rng.multivariate_hypergeometric(share, individuals[species], method=method)
            counts[taken, species] = share
            totals[taken] -= share
        return counts


def tabled(species: int, reactions: int, most: float) -> bool:
    """Whether sites with up to `most` individuals have so few states that a table can hold all pairs of them."""
    states = math.comb(int(most) + species, species) if most < 100 else math.inf
    return 1 < states <= 101 and states**2 * reactions <= 10**6


def _expression(model: Model, keys: Mapping[str, Any], key: str) -> Expr:
    with under(f"lattice.{key}"):
        return model.expression(keys[key]) if isinstance(keys[key], str) else number(keys[key])


def _whole(model: Model, keys: Mapping[str, Any], key: str, least: int, most: int) -> int:
    expression = _expression(model, keys, key)
    if any(leaf.op != "parameter" for leaf in leaves(expression)):
        raise InputError(f"lattice.{key}: it cannot change during a run, so only constants can stand here.")
    value = float(model.evaluate([expression])[0])
    if not (least <= value <= most and abs(value - round(value)) < 1e-9):
        raise InputError(
            f"lattice.{key}: {value:.10g} is not allowed; it must be a whole number from {least} to {most}."
        )
    return round(value)


def _check_model(model: Model) -> None:
    if model.equations:
        raise InputError("equations: a lattice counts individuals, so it needs reactions, not differential equations.")
    for name, density in zip(model.species, model.start, strict=False):
        if density < 0:
            raise InputError(f"species.{name}: {density:g} is not allowed; individuals per site must be ≥ 0.")
    for reaction in model.reactions:
        if max([0, *reaction.reactants.values(), *reaction.products.values()]) > MOST_INDIVIDUALS:
            raise InputError(f"{reaction.label} has more individuals than the 1e9 that a lattice can hold.")
    for event in model.events:
        read = leaves(*event.assignments.values(), *filter(None, [event.when]))
        if event.when or min(event.assignments) < len(model.species) or not read.isdisjoint(model.variables):
            raise InputError(
                f"{event.label}: on a lattice, events can only set constants at given times. One that has a "
                "condition, or that reads or sets a species, does not say which sites it means."
            )
