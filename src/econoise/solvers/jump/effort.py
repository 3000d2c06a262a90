"""A guess at how many events a run takes, for planning. It needs neither Numba nor SciPy, and never fails."""

import math
from typing import NamedTuple

import numpy as np

from econoise.models.evaluation import evaluate
from econoise.models.model import Model

_SCALES = 2.0 ** np.arange(24)


class Effort(NamedTuple):
    """Of the counts at the start, scaled up for as long as they would grow."""

    rate: float
    """Events per unit time."""
    individuals: float
    lasting: bool
    """Whether anything makes up for what the reactions use up."""
    event_seconds: float

    def events(self, duration: float) -> float:
        return self.rate * duration if self.lasting else min(self.rate * duration, 10 * self.individuals)


def effort(model: Model, limit: float) -> Effort:
    """One evaluation of the propensities, along a ray from the start, stands in for the rate equations."""
    species = len(model.species)
    counts = np.maximum(model.start[:species], 1)[:, None] * _SCALES
    rates = np.empty((len(model.reactions), len(_SCALES)))
    state = [*counts, *model.start[species:]]
    for row, value in zip(
        rates, evaluate([r.propensity for r in model.reactions], 0, state, model.parameters), strict=True
    ):
        row[:] = value
    rates = np.where((rates > 0) & (rates < 1e100), rates, 0)
    growing = np.array([sum(r.change.values()) for r in model.reactions]) @ rates > 0
    within = counts.max(0, initial=0) <= limit
    scale = int(np.argmin(growing & within))
    event_seconds = min(1e-8 + 6e-10 * len(model.reactions), 5e-8)
    if not within[scale] or (growing & within).all():  # It may explode, but more often something else checks it.
        scale = min(2, scale)
    return Effort(float(rates[:, scale].sum()), float(counts[:, scale].sum()), lasts(model), event_seconds)


def lasts(model: Model) -> bool:
    """False if the reactions can be put in an order in which each uses up something that no later one makes."""
    changes, before = [reaction.change for reaction in model.reactions], math.inf
    while 0 < len(changes) < before:
        made, before = {i for change in changes for i, gain in change.items() if gain > 0}, len(changes)
        changes = [change for change in changes if all(gain > 0 or i in made for i, gain in change.items())]
    return bool(changes or model.events)
