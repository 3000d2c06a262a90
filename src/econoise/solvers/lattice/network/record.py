"""Means over a lattice of the expressions under `record`."""

import numpy as np

from econoise.arrays import Array
from econoise.models.evaluation import evaluate
from econoise.models.expression import leaves
from econoise.solvers.lattice.network.rules import Rules
from econoise.solvers.lattice.network.run import Run


def recorded(rules: Rules, run: Run) -> Array:
    """Each expression's mean over the sites, and if it has primes, over their neighbours."""
    expressions, space, species = list(rules.record.values()), rules.space, rules.species
    used, state = leaves(*expressions), list(run.state)
    if not used.isdisjoint(rules.model.variables):
        state[:species] = run.counts().T.reshape(species, *(space.size,) * space.dimensions)
    moves = [(step, axis) for step in (1, -1) for axis in range(space.dimensions)]
    means = []
    for move in [None] if used.isdisjoint(rules.model.variables[species:]) else moves:
        if move:
            state[species : 2 * species] = [np.roll(counts, *move) for counts in state[:species]]
        means.append([np.mean(value) for value in evaluate(expressions, run.time, state, rules.model.parameters)])
    return np.mean(means, 0)
