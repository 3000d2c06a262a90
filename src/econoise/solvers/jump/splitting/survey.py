"""Plain simulation of a few hundred runs, from which the levels and the time scales are chosen.

These choices bear on how efficient the splitting is, and on nothing that it converges to.
"""

import math
from dataclasses import replace
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.errors import ComputationError
from econoise.models.environments import ColouredNoise, Series, Telegraph
from econoise.models.expression import Expr, apply, leaves, total, variable
from econoise.models.model import Model
from econoise.models.target import Target
from econoise.solvers.jump.splitting.walkers import Mover

SCOUTS, _LOOKS = 256, 24
_MOST_EVENTS = 2e7
"""Of one stage in the search for the time in which the state forgets its past."""


class Layout(NamedTuple):
    centre: float
    width: float
    """Of the middle level, and of each."""
    heading: Array
    """Weights on the state. Their sum tells where the progress is heading, in units of a cell."""
    step: float
    """The time between resamplings."""
    steps: int
    """In a block: whole periods, and long enough for the state to forget its past several times."""
    events: float
    """Of one walker in one step."""
    perishing: bool
    """Whether most runs died during the survey, so that the rest may have lost touch with the start."""


class _Scouts:
    """Walkers of equal weight. One that dies out is replaced by a copy of another."""

    def __init__(self, mover: Mover, walkers: Array, rng: np.random.Generator) -> None:
        self.mover, self.walkers, self.rng, self.hazard = mover, walkers, rng, 0.0

    def advance(self, duration: float, *earlier: Array) -> Array:
        """Returns the progress. The `earlier` arrays, by walker, are kept in step with the replacements."""
        end, stride = self.mover.time + duration, duration
        while True:
            before, moved = self.mover.time, self.walkers.copy()
            progress = self.mover.move(moved, min(before + stride, end))[0]
            dead = np.isnan(progress)
            if dead.mean() > 0.5 and stride > 1e-9 * duration:
                self.mover.time, stride = before, stride / 2
                continue
            if dead.all():
                raise self.mover.all_dead()
            parents = self.rng.choice(np.flatnonzero(~dead), dead.sum())
            for array in (moved, progress, *earlier):
                array[dead] = array[parents]
            self.walkers, stride = moved, stride * (2 if dead.mean() < 0.2 else 1)
            self.hazard -= math.log1p(-dead.mean())
            if self.mover.time == end:
                return progress


def survey(
    mover: Mover, walkers: Array, target: Target, chosen: bool, period: float | None, rng: np.random.Generator
) -> tuple[Layout, Array]:
    """The layout, and walkers that have forgotten their start. Unless the user has `chosen` a progress, it sets one."""
    model, scouts = mover.ready.model, _Scouts(mover, walkers, rng)
    slots = _slots(model, target)
    memory = _memory(scouts, slots, period)
    scouts.advance(max([0, *(event.at for event in model.events if event.when is None)]) + (period or 0) + 2 * memory)
    if not chosen:
        mover.watch(_nearness(target, scouts.walkers.mean(0)))

    began, looks = (mover.time, mover.events, scouts.hazard), []
    scouts.advance(memory)
    brief = min(8 * SCOUTS * memory / max(mover.events - began[1], 1), memory / 4)
    for _ in range(_LOOKS):
        now = scouts.advance(max((period or 0) / _LOOKS - brief - memory / 3, 0))
        state = scouts.walkers[:, slots]
        soon = scouts.advance(brief, now, state)
        later = scouts.advance(memory / 3, now, state, soon)
        looks.append(np.column_stack([now, soon - now, later, state]))
    elapsed = mover.time - began[0]
    rate, hazard = (mover.events - began[1]) / SCOUTS / elapsed, (scouts.hazard - began[2]) / elapsed
    centre = float(np.mean(looks, (0, 1))[0])
    now, moves, later, *states = np.concatenate([look - look.mean(0) for look in looks]).T

    perishing = scouts.hazard > 1
    width = now.std() / 6 if chosen else min(max(now.std() / 6, centre / 128), centre / 40)
    width *= 2.5 if perishing else 1  # Where extinction is common, resampling often only adds noise.
    if not width > 1e-12 * abs(centre):
        raise ComputationError("progress is the same in all runs. Give an expression of the counts, or leave it out.")
    with np.errstate(divide="ignore"):  # In a step a walker should move by a level or two, and seldom die.
        step = min(
            max(brief * (1.5 * width) ** 2 / moves.var(), 3 / np.float64(rate)), memory / 2, 0.2 / np.float64(hazard)
        )
    block = 2 * max(memory, *_correlation_times(model), 0)
    if period:
        step = period / math.ceil(period / step) if step < period else period * math.floor(step / period)
        block = max(period, step) * math.ceil(block / max(period, step))
    heading = np.zeros(len(model.start))
    heading[slots] = _heading(now, later, np.transpose(states))
    steps = math.ceil(block / step - 1e-6)
    return Layout(centre, width, heading, step, steps, rate * step, perishing), scouts.walkers


def _slots(model: Model, target: Target) -> list[int]:
    """The counts and random environments on which the future depends."""
    read = leaves(*replace(model, record={}).expressions) | {variable(i) for group in target.groups for i in group}
    random = [each.slot for each in model.environments if not isinstance(each, Series)]
    return [slot for slot in [*range(len(model.species)), *random] if variable(slot) in read]


def _correlation_times(model: Model) -> list[float]:
    noises = [each.correlation_time for each in model.acting if isinstance(each, ColouredNoise)]
    return noises + [1 / (each.rate_up + each.rate_down) for each in model.acting if isinstance(each, Telegraph)]


def _memory(scouts: _Scouts, slots: list[int], period: float | None) -> float:
    """Doubles a lag until the changes over it stop spreading, and without a forcing, stop drifting."""
    model, mover = scouts.mover.ready.model, scouts.mover
    rates = model.evaluate([reaction.propensity for reaction in model.reactions], state=scouts.walkers[0])
    rate = np.nan_to_num(rates, posinf=0).clip(0).sum()
    lag, spread, calm = 1 / rate if rate else (period or 1) / 100, np.zeros(len(slots)), 0
    for _ in range(80):
        before, events, hazard = scouts.walkers[:, slots], mover.events, scouts.hazard
        scouts.advance(lag, before)
        changes = scouts.walkers[:, slots] - before
        steady = changes.var(0) <= 1.4 * spread
        steady &= bool(period) | (changes.mean(0) ** 2 <= changes.var(0) / 4)
        calm = calm + 1 if steady.all() and changes.any() else 0
        if calm == 2 or scouts.hazard - hazard > 4 or mover.events - events > _MOST_EVENTS:
            return lag / 2
        if lag > 1e6 * (period or 1 / (rate or 1)) and not changes.any():
            break
        lag, spread = 2 * lag, changes.var(0)
    raise ComputationError("The survivors come to a standstill, so they never die out. Use network_extinction_runs.")


def _nearness(target: Target, typical: Array) -> Expr:
    """The least share that is left of any group. Its root evens out the noise, which grows with the count."""
    # Rounded, so that replicates share their compiled code.
    sizes = [2 ** (round(4 * math.log2(max(typical[list(group)].sum(), 1))) / 4) for group in target.groups]
    shares = [total(map(variable, group)) / size for group, size in zip(target.groups, sizes, strict=True)]
    return apply("sqrt", reduce(partial(apply, "min"), shares))


def _heading(now: Array, later: Array, state: Array) -> Array:
    """The linear forecast of the progress, if the state tells more than the progress itself does."""
    powers = np.vander(now, 3)
    hidden = state - powers @ np.linalg.lstsq(powers, state)[0]
    hidden *= hidden.var(0) > 0.02 * state.var(0)
    weights = np.linalg.lstsq(hidden, later, rcond=1e-8)[0]
    told = (hidden @ weights).std()
    return weights / (1.5 * told) if told**2 > (0.02 + state.shape[1] / 1000) * later.var() else 0 * weights
