"""A model as Itô equations, in coordinates that keep each species where it belongs.

Reactions give the chemical Langevin equation, with a Wiener process each. A species' coordinate is

- the logarithm of its size, if all its terms are proportional to it and its noise then becomes additive;
- free to pass a bound, while every expression sees the species at that bound, if the noise is a root that vanishes
  there or the species is made of individuals. Unlike clipping or reflecting, this adds nothing to the mean;
- or else the species itself, so that linear totals are conserved to rounding.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, Self, TypeAlias

from econoise.models.derivatives import along, derivative
from econoise.models.expression import ONE, ZERO, Expr, apply, fold, leaves, ordered, substitute, total, variable
from econoise.models.model import Model
from econoise.solvers.sde.algebra import below, choose, factors, is_root, larger, quotient, smaller, square, times

_LEAST_LOG = -700.0


class Term(NamedTuple):
    """A Wiener process W adds coefficient·ΔW + milstein·(ΔW² − h) to a coordinate in a step h."""

    process: int
    coefficient: Expr
    milstein: Expr = ZERO


class Coordinate(NamedTuple):
    species: Expr
    drift: Expr
    terms: tuple[Term, ...]
    logarithmic: bool = False
    counted: bool = False
    low: Expr | None = None
    high: Expr | None = None

    @property
    def variance(self) -> Expr:
        """Gained per unit of time."""
        return total(square(term.coefficient) for term in self.terms)

    @property
    def scale(self) -> Expr:
        """The species' derivative by the coordinate, within its bounds."""
        return self.species if self.logarithmic else ONE

    def seen(self, value: Expr) -> Expr:
        """The species at a value of the coordinate."""
        if self.logarithmic:
            sign = choose(below(0, self.species), 1, choose(self.species, -1, 0))
            return sign * apply("exp", larger(value, _LEAST_LOG))
        value = larger(value, self.low) if self.low else value
        return smaller(value, self.high) if self.high else value

    def nearly_seen(self, value: Expr, change: Expr) -> Expr:
        """The same after a small change from the present value, to fourth order. It keeps its sign."""
        if not self.logarithmic:
            return self.seen(value + change)
        return self.species * (1 + change * (1 + change * (0.5 + change * (1 / 6 + change * (1 / 24)))))


Noise: TypeAlias = dict[int, Expr]


class System(NamedTuple):
    """It holds none of the model's numbers, so the points of a sweep mostly have equal ones."""

    coordinates: tuple[Coordinate, ...]
    processes: int
    rates: tuple[Expr, ...]
    """For each reaction, the factors of its propensity that hold no species."""

    @classmethod
    def of(cls, model: Model) -> Self:
        species = model.variables
        given = [{i: _plain(model, g) for i, g in noise.items() if not _nothing(model, g)} for noise in model.noises]
        bounds = {(index, side): at for index, side, at in _bounds(model, given)}
        noises = [dict(zip(noise, _truncated(list(noise.values()), species), strict=True)) for noise in given]
        drift = [ZERO if _nothing(model, f := model.equations.get(i, ZERO)) else f for i in range(len(species))]
        terms: list[list[Term]] = [[] for _ in species]
        for process, noise in enumerate(noises):
            slopes = along(list(noise.values()), {species[i]: g for i, g in noise.items()})
            for (i, g), slope in zip(noise.items(), slopes, strict=True):
                terms[i].append(Term(process, g, ZERO if slope is ZERO else choose(g, 0.5 * slope, 0)))
        counted = set()
        for process, reaction in enumerate(model.reactions, len(noises)):
            propensity = apply("max", reaction.propensity, 0)
            for i, change in reaction.change.items():
                drift[i] += change * propensity
                terms[i].append(Term(process, change * apply("sqrt", propensity)))
                counted.add(i)

        coordinates = []
        for i, x in enumerate(species):
            low, high = ZERO if i in counted else bounds.get((i, "low")), bounds.get((i, "high"))
            plain = Coordinate(x, drift[i], tuple(terms[i]), False, i in counted, low, high)
            if logarithm := _logarithm(plain, species):
                coordinates.append(
                    logarithm
                    if model.stratonovich
                    else logarithm._replace(drift=logarithm.drift - 0.5 * logarithm.variance)
                )
            else:
                shift = total(term.milstein for term in plain.terms if model.stratonovich)
                coordinates.append(plain._replace(drift=plain.drift + shift))
        rates = [_outside_factor(reaction.rate or reaction.propensity, species) for reaction in model.reactions]
        return cls(tuple(coordinates), len(noises) + len(model.reactions), tuple(rates))

    @property
    def faults(self) -> list[Expr]:
        """Conditions under which the model means nothing: a negative rate, then a species pushed through a bound."""
        pushed = [
            (choose(below(c.low, c.species), 0, below(c.drift, 0)) if c.low else ZERO)
            + (choose(below(c.species, c.high), 0, below(0, c.drift)) if c.high else ZERO)
            for c in self.coordinates
        ]
        return [*(ZERO if rate is ONE else below(rate, 0) for rate in self.rates), *pushed]


def _nothing(model: Model, expression: Expr) -> bool:
    """Whether it was given as a plain 0."""
    return expression.op == "parameter" and model.parameters[expression.value] == 0


def _plain(model: Model, noise: Expr) -> Expr:
    """With named exponents of at least 1 written out, since x^p is then proportional to x."""
    named = [part for part in ordered([noise]) if part.op == "pow" and part.args[1].op == "parameter"]
    powers = {part: model.parameters[part.args[1].value] for part in named}
    return substitute([noise], {part: part.args[0] ** power for part, power in powers.items() if power >= 1})[0]


def _logarithm(plain: Coordinate, species: list[Expr]) -> Coordinate | None:
    """In Stratonovich's sense; None if the logarithm would not make the noise additive."""
    if plain.counted or not plain.terms:
        return None
    divided = [quotient(each, plain.species) for each in (plain.drift, *(term.coefficient for term in plain.terms))]
    if None in divided:
        return None
    drift, *coefficients = filter(None, divided)
    if not leaves(*coefficients).isdisjoint(species):
        return None
    terms = tuple(Term(term.process, each) for term, each in zip(plain.terms, coefficients, strict=True))
    return Coordinate(plain.species, drift, terms, logarithmic=True)


def _truncated(expressions: list[Expr], species: list[Expr]) -> list[Expr]:
    """A step may overshoot the point at which a root of the species ends."""

    def visit(part: Expr, args: list[Expr]) -> Expr:
        if is_root(part) and not leaves(args[0]).isdisjoint(species):
            args[0] = apply("max", args[0], 0)
        return apply(part.op, *args) if args else part

    return fold(expressions, visit)


def _bounds(model: Model, noises: list[Noise]) -> Iterator[tuple[int, str, Expr]]:
    """Where a factor such as x or N − x, under a root in that species' noise, vanishes."""
    for index, coefficient in (each for noise in noises for each in noise.items()):
        x = variable(index)
        for root in filter(is_root, ordered([coefficient])):
            for factor, count in Counter(factors(root.args[0])).items():
                slope = derivative(factor, x)
                others = leaves(slope) | leaves(factor) - {x}
                straight = all(
                    part.op in ("add", "sub", "mul", "div", "neg") for part in ordered([factor]) if part.args
                )
                if count % 2 and straight and slope is not ZERO and all(leaf.op == "parameter" for leaf in others):
                    value, rise = model.evaluate([factor, slope])
                    if value >= 0 and rise:
                        yield index, "low" if rise > 0 else "high", (0 - substitute([factor], {x: ZERO})[0]) / slope


def _outside_factor(law: Expr, species: list[Expr]) -> Expr:
    return times(ONE, *(factor for factor in factors(law) if leaves(factor).isdisjoint(species)))
