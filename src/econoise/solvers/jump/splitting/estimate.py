"""One independent estimate of the long-run extinction rate of the survivors."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models import forcing
from econoise.models.expression import ZERO, Expr
from econoise.models.model import Model
from econoise.models.target import Target
from econoise.solvers.jump.process import prepare
from econoise.solvers.jump.splitting.chain import long_run
from econoise.solvers.jump.splitting.losses import losses
from econoise.solvers.jump.splitting.population import LEVELS, Population, Traffic
from econoise.solvers.jump.splitting.survey import SCOUTS, survey
from econoise.solvers.jump.splitting.walkers import Mover

_STEP_EVENTS = 10
"""Work is counted in events, and a walker's step costs about this many besides its own."""
_MOST_WORK, _ENOUGH_PATHS = 5e8, 30
"""A measurement is longer the rarer extinction is, and doubles until it has enough paths or the most work."""
_FEWEST_BLOCKS, _MOST_ROUNDS, _MOST_SURVEYS = 6, 10, 4
_LIGHTEST, _SEARCHED = 1e-250, 1e-25
"""The least weight of a cell, and the share of the flux into extinction down to which other basins are sought."""


class Estimate(NamedTuple):
    rate: float
    paths: float
    """So many extinctions of equal weight would scatter between blocks as these did."""
    drift: float
    """The rate in the second half less that in the first, over their sum."""
    settled: bool


def estimate(
    model: Model, target: Target, progress: Expr | None, limit: float, effort: float, rng: np.random.Generator
) -> Estimate:
    mover = Mover(prepare(replace(model, record={}), limit, target), progress or ZERO, losses(model, target), rng)
    walkers = np.tile(mover.ready.model.start, (SCOUTS, 1))
    for _ in range(_MOST_SURVEYS):
        layout, walkers = survey(mover, walkers, target, progress is not None, forcing.period(model), rng)
        work = layout.steps * (layout.events + _STEP_EVENTS)
        size = min(max(_MOST_WORK / (2 * _FEWEST_BLOCKS * work), 300), 600) * math.sqrt(effort)
        population = Population(mover, layout, walkers, round(size))
        rough, settled = _settle(population)
        if not population.strayed():
            break
        walkers = population.walkers[rng.choice(len(population.weights), SCOUTS, p=population.weights)]
    else:
        return Estimate(rough, 0.0, 0.0, False)

    duration = layout.steps * layout.step
    depth = 5 + max(-math.log(rough * duration), 0)
    population.size = round(size * min(max(depth / 15, 1), 2))
    affordable = effort * _MOST_WORK / (population.size * work)
    blocks = 2 * math.ceil(max(affordable * min(depth / 100, 1) ** 2, _FEWEST_BLOCKS * math.sqrt(effort), 4) / 2)
    traffic, floor, rates = Traffic.none(), max(0.01 * rough * layout.step, _LIGHTEST), np.zeros(0)
    while len(rates) == 0 or (_paths(rates) < _ENOUGH_PATHS * effort and 2 * len(rates) <= affordable):
        rates = np.append(rates, [population.block(traffic, floor) for _ in range(len(rates) or blocks)])
    if not (rate := rates.mean()):
        return Estimate(0.0, 0.0, 0.0, False)
    first, second = (rates / rate).reshape(2, -1).mean(1)
    if rate * len(rates) * duration < 1:  # Too short for the weights to have found their balance between basins.
        chain = long_run(traffic)
        rate = rate if chain.trapped else chain.dying / layout.step
    else:  # The surviving weight has no bias, so its logarithm has one: half its variance.
        rate -= min(rates.var(ddof=1) * duration, rate) / 2
    return Estimate(rate, _paths(rates), (second - first) / 2, settled)


def _paths(rates: Array) -> float:
    return len(rates) / max((rates / rates.mean()).var(ddof=1), 1e-12) if rates.any() else 0.0


def _settle(population: Population) -> tuple[float, bool]:
    """Run until walkers die out at the rate that their traffic foretells. Returns that rate, and whether they came to.

    It gives up at once if the weight goes to a basin for which the layout was not made.
    """
    step, steps = population.layout.step, population.layout.steps
    rate, waited, reached = 0.0, 0, np.zeros(LEVELS, bool)
    while not rate:
        rate = population.block(traffic := Traffic.none(), _LIGHTEST)
        waited = 0 if _newly_reached(traffic, reached) else waited + 1
        if waited > 2 * _MOST_ROUNDS:
            raise ComputationError(
                "The survivors never came to extinction. Perhaps no sequence of reactions leads there, or it takes "
                "longer than 1e250; or else give a `progress` that changes step by step on the way."
            )
    for attempt in range(_MOST_ROUNDS):
        traffic, floor = Traffic.none(), max(_SEARCHED * rate * step, _LIGHTEST)
        seen = float(np.mean([population.block(traffic, floor) for _ in range(1 + attempt // 2)]))
        chain, new = long_run(traffic), _newly_reached(traffic, reached)
        if chain.trapped and new > 0.02:  # The way out may yet be found.
            continue
        leeway = 1.5 + min(2 * seen * step * steps, 2)  # The chain leaves out that a high rate may vary in time.
        agreed = seen and 1 / leeway < chain.dying / -math.expm1(-seen * step) < leeway
        if not agreed:
            population.reweigh(chain.factors)
        if population.strayed():
            break
        if agreed and attempt and new < 0.1:
            return seen, True
        rate = seen or rate if chain.trapped else chain.dying / step
    return rate, False


def _newly_reached(traffic: Traffic, reached: Array) -> float:
    """Mark the levels that were visited. Returns the share of the marked that are new."""
    before = reached.sum()
    reached |= traffic.visits > 0
    return float(1 - before / reached.sum())
