"""The part of a model that decides an extinction, as a jump process on whole numbers.

Species that act on nothing that matters are left out. A telegraph becomes one more coordinate, 0 or 1, with two
reactions that switch it. Reactions that make the same jump are added up into one channel.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from econoise.arrays import Array
from econoise.errors import InputError
from econoise.models.environments import ColouredNoise, Series
from econoise.models.evaluation import evaluate
from econoise.models.expression import Expr, apply, leaves, substitute, total, variable
from econoise.models.forcing import period
from econoise.models.model import Model
from econoise.models.target import Target

ELSEWHERE = "network_extinction_splitting"
MOST_STATES = 4_000_000
_MOST_TELEGRAPHS = 10


class Move(NamedTuple):
    label: str
    propensity: Expr
    channel: int


def check(model: Model) -> None:
    """Raise InputError unless the model is a Markov chain whose rates are constant or periodic."""
    if model.events:
        raise InputError(f"The master equation does not cover events. Use network_extinction_runs or {ELSEWHERE}.")
    for each in model.acting:
        if isinstance(each, ColouredNoise):
            raise InputError(f"The master equation does not cover the coloured noise {each.name}. Use {ELSEWHERE}.")
    if len(model.telegraphs) > _MOST_TELEGRAPHS:
        raise InputError(f"The master equation takes at most {_MOST_TELEGRAPHS} telegraphs. Use {ELSEWHERE}.")
    period(model)


def deciding(model: Model, target: Target) -> list[int]:
    """The species of the target, and those on which their reactions depend, directly or not."""
    found, count = {index for group in target.groups for index in group}, len(model.species)
    while len(found) < count:
        reactions = [each for each in model.reactions if found & each.change.keys()]
        needed = {leaf.value for leaf in leaves(*(each.propensity for each in reactions)) if leaf.op == "variable"}
        needed |= {index for each in reactions for index, change in each.change.items() if change < 0}
        if not (new := {index for index in needed if index < count} - found):
            break
        found |= new
    return sorted(found)


def all_counts(model: Model, species: list[int], counts: Array) -> Array:
    """From those of some species, through the conserved totals; NaN for a species that they leave open."""
    start, shares = model.counts(), np.linalg.lstsq(model.jumps[:, species], model.jumps)[0].round(12)
    shares[:, ~np.isclose(model.jumps[:, species] @ shares, model.jumps).all(0)] = np.nan
    return (start - start[species] @ shares) + counts @ shares


@dataclass(frozen=True, eq=False)
class Process:
    model: Model
    species: list[int]
    """Those that are followed. They are the first coordinates, and the telegraphs are the rest."""
    slots: list[int]
    """Where each coordinate stands in the model's state."""
    moves: list[Move]
    jumps: Array
    """By channel and coordinate."""
    groups: Array
    """By group of the target and coordinate: whether it belongs."""
    starts: Array
    chances: Array
    """Of each start: they differ in the telegraphs."""

    @classmethod
    def of(cls, model: Model, target: Target, species: list[int]) -> Self:
        telegraphs = model.telegraphs
        slots = [*species, *(each.slot for each in telegraphs)]
        reactions = [each for each in model.reactions if each.change.keys() & set(species)]
        levels = {variable(each.slot): apply("if", variable(each.slot), each.high, each.low) for each in telegraphs}
        propensities = substitute([each.propensity for each in reactions], levels)
        rows = [(each.label, a, each.change) for each, a in zip(reactions, propensities, strict=True)]
        for each in telegraphs:
            high = variable(each.slot)
            rows += [(each.name, each.rate_up * (1 - high), {each.slot: 1})]
            rows += [(each.name, each.rate_down * high, {each.slot: -1})]
        channels: dict[tuple[int, ...], int] = {}
        moves = [
            Move(label, a, channels.setdefault(tuple(change.get(slot, 0) for slot in slots), len(channels)))
            for label, a, change in rows
        ]
        settings = np.array(list(itertools.product((0, 1), repeat=len(telegraphs))), np.int64)
        shares = np.array([each.share_high for each in telegraphs])
        chances = np.where(settings, shares, 1 - shares).prod(1)
        starts = np.hstack([np.tile(model.counts()[species], (len(settings), 1)), settings])
        groups = np.array([np.isin(slots, group) for group in target.groups])
        jumps = np.array(list(channels), np.int64).reshape(-1, len(slots))
        return cls(model, species, slots, moves, jumps, groups, starts[chances > 0], chances[chances > 0])

    @cached_property
    def channels(self) -> list[Expr]:
        """Their propensities. A negative one counts as 0 here; `StateSpace` looks out for those."""
        return [
            total(apply("max", move.propensity, 0) for move in self.moves if move.channel == channel)
            for channel in range(len(self.jumps))
        ]

    def state(self, counts: Array, times: Any) -> list[Any]:
        """The model's state, for evaluation by time and by row of `counts`."""
        state: list[Any] = list(self.model.start)
        for each in self.model.environments:
            if isinstance(each, Series):
                state[each.slot : each.slot + 3] = np.array([each.slots_at(t) for t in times]).T[..., None]
        for slot, column in zip(self.slots, counts.T, strict=True):
            state[slot] = column
        return state

    def evaluate(self, expressions: list[Expr], counts: Array, times: Any) -> Array:
        """By time, expression and row of `counts`."""
        values = np.empty((len(times), len(expressions), len(counts)))
        found = evaluate(expressions, np.array(times)[:, None], self.state(counts, times), self.model.parameters)
        for index, value in enumerate(found):
            values[:, index] = value
        return values

    def lost(self, counts: Array) -> Array:
        return (counts @ self.groups.T == 0).any(-1)

    def describe(self, counts: Array) -> str:
        words = [f"{self.model.species[index]} = {n}" for index, n in zip(self.species, counts, strict=False)]
        for each, high in zip(self.model.telegraphs, counts[len(self.species) :], strict=True):
            words.append(f"{each.name} = {each.high if high else each.low:g}")
        return ", ".join(words[:20])
