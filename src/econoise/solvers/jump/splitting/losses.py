"""Losses short of the extinction that is asked for, which cannot be made up, and so change the long run."""

import numpy as np

from econoise.models.expression import Expr, apply, leaves, total, variable
from econoise.models.model import Model
from econoise.models.target import Target

_LARGEST, _MOST_TRIED = 4, 300


def losses(model: Model, target: Target) -> Expr:
    """How many small sets of species are gone, of those that nothing makes once all of the set are gone."""
    assigned = {slot for event in model.events for slot in event.assignments}
    pending, tried = [frozenset([index]) for index in range(len(model.species))], 0
    found: set[frozenset[int]] = set()
    while pending and (tried := tried + 1) <= _MOST_TRIED:
        gone = pending.pop(0)
        if len(gone) > _LARGEST or gone & assigned or any(gone >= set(each) for each in (*target.groups, *found)):
            continue
        makers = [r.propensity for r in model.reactions if any(r.change.get(index, 0) > 0 for index in gone)]
        counts = np.where([index in gone for index in range(len(model.species))], 0, [[2], [50]])
        active = model.evaluate(makers, species=counts).any(1)
        if not active.any():
            found.add(gone)
        else:
            needed = leaves(makers[active.argmax()])
            pending += [gone | {i} for i, count in enumerate(model.variables) if count in needed and i not in gone]
    return total(apply("eq", total(map(variable, each)), 0) for each in sorted(map(sorted, found)))
