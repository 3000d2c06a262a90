"""What counts as extinction."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from econoise.arrays import Array
from econoise.errors import InputError


class Target(NamedTuple):
    groups: tuple[tuple[int, ...], ...]
    """Indices of species. Extinction is the moment at which all of any one group are gone."""

    @classmethod
    def of(cls, given: str | Sequence[str], species: Sequence[str]) -> Self:
        """From "any", "all", a species, or a list of species that must all be gone."""
        if given == "any":
            return cls(tuple((index,) for index in range(len(species))))
        names = species if given == "all" else [given] if isinstance(given, str) else given
        if not names or not set(names) <= set(species):
            raise InputError(f"extinction_of must be any, all, one of {', '.join(species)}, or a list of them.")
        return cls((tuple(sorted({species.index(name) for name in names})),))

    def lost(self, counts: Array) -> Array:
        """For counts whose last axis is the species."""
        return np.any([(counts[..., group] == 0).all(-1) for group in self.groups], axis=0)
