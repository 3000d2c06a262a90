"""Exact mean times to extinction: the master equation, on a state space that grows until the answers stand still."""

from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.model import Model
from econoise.models.target import Target
from econoise.solvers.extinction.bounds import LIGHT, Bounds, check_faults, edge_weights, trapped
from econoise.solvers.extinction.periodic import Periodic
from econoise.solvers.extinction.process import ELSEWHERE, MOST_STATES, Process, check, deciding
from econoise.solvers.extinction.search import CUT, reach
from econoise.solvers.extinction.seasons import Seasons
from econoise.solvers.extinction.states import StateSpace, TooLarge
from econoise.solvers.extinction.static import Solution, solve_static

TOLERANCE = 1e-6
_PATIENCE = 8
"""How often the bounds grow for the long-run rate alone, or to find a way out of a trap."""


class Extinction(NamedTuple):
    mean_time: float
    """The inverse of the long-run, period-averaged extinction rate; NaN if there is none."""
    time_from_start: float
    truncation: float
    relative_error: float
    """By how much the times differ from those of the check before."""
    species: list[int]
    counts: Array
    """By state, of those species."""
    distribution: Array
    """The quasi-stationary distribution over `counts`, averaged over a period and over the telegraphs."""
    caveat: str
    """Why the long run is missing or misleads, if it is or does."""


def exact_extinction(
    model: Model, target: Target, species: list[int] | None = None, most: int = MOST_STATES, from_start: bool = True
) -> Extinction:
    """Only the `species` are followed: by default, those that decide.

    Without `from_start`, that time may be NaN under periodic rates, which saves most of the work.
    """
    check(model)
    process = Process.of(model, target, species or deciding(model, target))
    if not any(np.all((process.jumps < 0).any(0)[group] | (process.starts[0] == 0)[group]) for group in process.groups):
        raise ComputationError("No sequence of reactions leads to extinction. Add one, or change extinction_of.")
    seasons = Seasons.of(process, process.starts)
    periodic = Periodic(from_start)
    most = min(most, 100_000_000 // sum(process.jumps.shape))
    bounds, period = Bounds.first(process, seasons), seasons.period if seasons else 0
    before, fallback, traps, tries = np.full(2, np.nan), None, 0, 0
    while True:
        try:
            if not (reached := reach(process, period, bounds.limits, most)):
                raise TooLarge(f"the population does not stay within {most:,} states ({bounds.describe()})")
            seasons = Seasons.of(process, reached.counts)
            space = StateSpace.of(process, seasons, reached)
            if (stuck := trapped(space, bounds, traps == _PATIENCE or (traps > 1 and len(space) > most / 50))).any():
                bounds, traps = bounds.grown(stuck * 1.0), traps + 1
                continue
            solution = periodic.solve(space, seasons) if seasons else solve_static(space)
        except TooLarge:
            if fallback:
                return fallback
            raise
        late, early = edge_weights(space, bounds, solution)
        times = np.array(solution[:2])
        changes = np.abs(times / before - 1) if (space.to == CUT).any() or seasons else 0 * times
        asked = from_start or not seasons
        if (not asked or changes[1] < TOLERANCE) and early.max() < LIGHT:
            check_faults(space, seasons, solution)
            if changes[0] < TOLERANCE and late.max() < LIGHT:
                return _result(space, solution, max(late.sum(), early.sum()), np.nanmax(changes))
            if asked:
                unsettled = solution._replace(mean_time=np.nan, distribution=0 * solution.distribution)
                fallback, tries = _result(space, unsettled, early.sum(), changes[1]), tries + 1
                if tries > _PATIENCE or np.isnan(solution.mean_time) or (tries > 3 and len(space) > most / 20):
                    return fallback
        if not (space.to == CUT).any() and (traps := traps + 1) > _PATIENCE:
            raise ComputationError(f"The times under this forcing did not settle. Use {ELSEWHERE}.")
        bounds, before = bounds.grown(np.maximum(late, early)), times
        del space, reached


def _result(space: StateSpace, solution: Solution, truncation: float, error: float) -> Extinction:
    species, caveat = space.process.species, ""
    counts, distribution = space.counts[:, : len(species)], solution.distribution
    if len(species) < space.counts.shape[1]:
        counts, rows = np.unique(counts, axis=0, return_inverse=True)
        distribution = np.bincount(rows.ravel(), distribution)
    if np.isnan(solution.mean_time):
        caveat = "The long-run rate of extinction does not settle as the state space grows, so it is not given."
    elif not distribution.any():
        caveat = "Several sets of states decay equally slowly, so the distribution of the survivors is not given."
    elif len(counts) > 1 and len(counts) == space.classes.max() + 1:
        caveat = "No state can recur, so mean_time describes only the last survivors."
    return Extinction(*solution[:2], float(truncation), float(error), species, counts, distribution, caveat)
