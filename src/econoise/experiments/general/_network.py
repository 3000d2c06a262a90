"""Parameters that define a user's reaction network."""

import re
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from econoise.kit.experiments import Parameters, Strict, parameter
from econoise.models.equation import parse_equation
from econoise.models.network import Network
from econoise.models.parser import NAME

_TAKEN = {"any", "all", "replicate", "time", "censored", "probability", "energy_error", "lost"}


class Reaction(Strict):
    equation: str = parameter(..., 'Such as "2 X -> X" or "0 -> X + Y"; 0 is nothing.', max_length=1000)
    rate: float = parameter(..., "Rate constant.", "k", ge=0, le=1e30)
    amplitude: float = parameter(0, "The rate is multiplied by 1 + amplitude·sin(2πt/period + phase).", ge=-1, le=1)
    period: float | None = parameter(None, "Period of that factor.", gt=0)
    phase: float = parameter(0, "Its phase in radians.")
    inverse: bool = parameter(False, "Divide by that factor instead.")

    @field_validator("equation")
    @classmethod
    def _parses(cls, text: str) -> str:
        parse_equation(text)
        return text

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.amplitude and not self.period:
            raise ValueError("a rate with an amplitude needs a period")
        if self.inverse and abs(self.amplitude) == 1:
            raise ValueError("with inverse, the amplitude must lie strictly between -1 and 1")
        return self


class Reacting(Parameters):
    species: dict[str, Annotated[int, Field(ge=0, le=10**15)]] = parameter(
        ..., "Each species' name and starting count.", min_length=1, max_length=1000, examples=[{"X": 30}]
    )
    reactions: tuple[Reaction, ...] = parameter(
        ...,
        "A list of reactions.",
        min_length=1,
        max_length=10_000,
        examples=[
            [
                {"equation": "X -> 2 X", "rate": 1.0},
                {"equation": "X -> 0", "rate": 0.5},
                {"equation": "2 X -> X", "rate": 0.02},
            ]
        ],
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in self.species:
            if not re.fullmatch(NAME, name):
                raise ValueError(f"species {name!r} must be up to 64 letters, digits or _, and start with no digit")
            if name in _TAKEN or name in type(self).model_fields:
                raise ValueError(f"species {name!r} would clash with a column or keyword; rename it")
        self.network()
        return self

    def network(self) -> Network:
        return Network.of(self.species, map(dict, self.reactions))

    def seconds_per_time(self) -> float:
        """What simulating one unit of time costs where the rate equations settle, or else at the start."""
        from econoise.solvers.paths.steady_state import settle

        network = self.network()
        settled = settle(network, network.start)
        typical = network.start if settled is None else settled
        events = network.rate @ network.combinations(np.array([typical], float))[:, 0]
        return float(events) * (1.5e-8 + 1e-9 * len(self.reactions))


class Dying(Reacting):
    extinction_of: str = parameter("any", "Whose loss ends a run: a species, `any` of them, or `all`.", seeds=False)

    @model_validator(mode="after")
    def _starts_alive(self) -> Self:
        if self.extinction_of not in ("any", "all", *self.species):
            raise ValueError(f"extinction_of must be any, all, or one of {', '.join(self.species)}")
        network = self.network()
        if network.extinct(network.start, self.extinction_of):
            raise ValueError("the network is extinct from the start; raise the count or change extinction_of")
        return self


class Simulated(Reacting):
    population_limit: float = parameter(1e7, "A count above this stops the study.", seeds=False, gt=0, le=1e15)

    @model_validator(mode="after")
    def _starts_below_the_limit(self) -> Self:
        if max(self.species.values()) > self.population_limit:
            raise ValueError(f"a species starts above population_limit ({self.population_limit:g}); raise that")
        return self
