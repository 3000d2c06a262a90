"""A model's reactions as the simulation sees them: merged by their effect, and bounded over a window of time.

A propensity that is negative or undefined is made infinite here, so that one test of the total finds it.
"""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from econoise.models.expression import (
    TIME,
    UNTIL,
    ZERO,
    Expr,
    apply,
    dependent,
    fold,
    ordered,
    substitute,
    total,
    variable,
)
from econoise.models.forcing import time_parts
from econoise.models.intervals import Range, enclose
from econoise.models.model import Model, Reaction

_ROUNDING = 1e-14
"""A propensity such as 0.3 − 0.1·X at X = 3 may fall short of 0 by this share of its terms."""
_PARTIAL = ("sqrt", "log", "log2", "log10", "log1p", "asin", "acos", "acosh", "atanh")
_KEEP_SIGN = ("add", "mul", "div", "min", "floor")
_NEVER_NEGATIVE = ("abs", "exp", "cosh", "lt", "le", "eq")


class Channel(NamedTuple):
    """All reactions that make the same change."""

    change: tuple[tuple[int, int], ...]
    """Species, each with its gain."""
    written: Expr
    exact: Expr
    """Their propensity as the model gives it, and `checked`."""
    low: Expr
    high: Expr
    """Bounds that hold throughout the window, for as long as the state does not change."""
    flaw: Expr
    """Infinite if a propensity may be negative or undefined within the window, and otherwise 0."""


class Window:
    """Further slots of the state, which hold bounds on the parts of a model that depend on t alone.

    The first holds the `slack`: how far below 0 a lower bound may lie without making the window too wide.
    """

    def __init__(self, model: Model) -> None:
        watched = [r.propensity for r in model.reactions] + [event.when for event in model.events if event.when]
        self.parts = time_parts(model, watched)
        self.slack = variable(first := len(model.start))
        self.size = 1 + 2 * len(self.parts)
        self._stand_ins = {part: variable(first + 1 + 2 * i) for i, part in enumerate(self.parts)}
        self._ranges = {low: (low, variable(low.value + 1)) for low in self._stand_ins.values()}

    def bounds(self) -> list[Expr]:
        """The values of the slots after the first. A part that is undefined at the window's end has no upper bound."""
        ranges, at_end = enclose(self.parts, {TIME: (TIME, UNTIL)}), substitute(self.parts, {TIME: UNTIL})
        bounds = []
        for (low, high), last in zip(ranges, at_end, strict=True):
            partial = any(part.op in _PARTIAL for part in ordered([last]))
            bounds += [low, high + 0 * last if partial else high]
        return bounds

    def enclose(self, expressions: Sequence[Expr]) -> list[Range]:
        return enclose(substitute(expressions, self._stand_ins), self._ranges)


def channels(model: Model, window: Window) -> tuple[Channel, ...]:
    propensities = [reaction.propensity for reaction in model.reactions]
    positive, timed = _not_negative(model, propensities), dependent(propensities, [TIME])
    splits = [_split(reaction, positive, timed, set(window.parts)) for reaction in model.reactions]
    cores = [core for core, _ in splits]
    merged: dict[tuple[tuple[int, int], ...], list[tuple[Expr, ...]]] = {}
    for reaction, (core, factors), (low, high) in zip(model.reactions, splits, window.enclose(cores), strict=True):
        written, low, top, high = (
            _scaled(each, factors) for each in (core, low, high, high if core in positive else _clipped(high))
        )
        exact = written if core in positive else checked(written)
        if core in positive:
            flaw = ZERO
        elif core in timed:
            sound = apply("le", -window.slack, low) * apply("le", -1e-9 * window.slack, top)
            flaw = apply("if", sound, 0, math.inf)
        else:
            low, flaw = high, _flaw(written)
        merged.setdefault(tuple(sorted(reaction.change.items())), []).append((written, exact, low, high, flaw))
    for each in merged.values():  # The slowest to compute is added last.
        each.sort(key=lambda terms: len(ordered(terms[:1])))
    return tuple(Channel(change, *map(total, zip(*each, strict=True))) for change, each in merged.items())


def checked(propensity: Expr) -> Expr:
    """Itself, or 0 if only rounding makes it negative, or else infinity."""
    return _clipped(propensity) + _flaw(propensity)


def _clipped(value: Expr) -> Expr:
    return apply("if", apply("lt", 0, value), value, 0)


def _flaw(propensity: Expr) -> Expr:
    (terms,) = fold([propensity], _magnitude)
    return apply("if", apply("le", 0, propensity + _ROUNDING * terms), 0, math.inf)


def _scaled(core: Expr, factors: list[tuple[str, Expr]]) -> Expr:
    return reduce(lambda product, factor: apply(factor[0], product, factor[1]), factors, core)


def _magnitude(part: Expr, args: list[Expr]) -> Expr:
    if part.op in ("add", "sub", "mul"):
        return apply("add" if part.op == "sub" else part.op, *args)
    return args[0] / apply("abs", part.args[1]) if part.op == "div" else apply("abs", part)


def _not_negative(model: Model, expressions: Sequence[Expr]) -> set[Expr]:
    """The parts that cannot be negative, by their form and the signs of the constants."""
    found = set(model.variables)
    for part in ordered(expressions):
        known = [arg in found for arg in part.args]
        if (
            part.op in _NEVER_NEGATIVE
            or (part.op in _KEEP_SIGN and all(known))
            or (part.op in ("pow", "sqrt") and known[0])
            or (part.op == "max" and any(known))
            or (part.op == "number" and part.value >= 0)
            or (part.op == "parameter" and model.parameters[part.value] >= 0)
        ):
            found.add(part)
    return found


def _split(
    reaction: Reaction, positive: set[Expr], timed: set[Expr], whole: set[Expr]
) -> tuple[Expr, list[tuple[str, Expr]]]:
    """A core, and what it is then multiplied or divided by: terms that simply scale its bounds. `whole` stay so."""
    core, factors = reaction.rate or reaction.propensity, _combinations(reaction.reactants) if reaction.rate else []
    while core in timed and core not in whole and core.op in ("mul", "div"):
        inner, outer = core.args[::-1] if core.op == "mul" and core.args[1] in timed else core.args
        if outer in timed or outer not in positive:
            break
        core, factors = inner, [(core.op, outer), *factors]
    return core, factors


def _combinations(reactants: Mapping[int, int]) -> list[tuple[str, Expr]]:
    """For whole numbers, n (n − 1) … is 0 by itself if there are too few."""
    return [("mul", variable(species) - taken) for species, order in reactants.items() for taken in range(order)]
