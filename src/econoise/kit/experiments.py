"""What an experiment is made of."""

import inspect
import math
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from econoise.arrays import Array
from econoise.errors import InputError
from econoise.kit._returned import check_returned

__all__ = ["Columns", "Cost", "Parameters", "Table", "Tables", "experiment", "parameter"]

Columns: TypeAlias = Mapping[str, Any]
"""Arrays of one length; a single value is repeated."""
Tables: TypeAlias = Mapping[str, Columns]

SPECIES = "<species>"
"""In a table's description, stands for one column for each species of a network."""


def parameter(
    default: Any, meaning: str, symbol: str = "", *, seeds: bool = True, allowed: str = "", **limits: Any
) -> Any:
    """Declare a parameter; `...` as the default makes it required, and `limits` are pydantic's.

    With `seeds=False` it does not enter the random stream. That suits one which says only how long or how
    closely a run is watched: a longer run then continues the shorter one. `allowed` says in words what it
    takes, where its type and limits do not.
    """
    extra: dict[str, Any] = {"symbol": symbol, "seeds": seeds, "allowed": allowed}
    return Field(default, description=meaning, json_schema_extra=extra, **limits)


class Cost(NamedTuple):
    """Rough needs of one run, for batching and planning."""

    seconds: float
    stored_bytes: float
    memory_bytes: float = 0
    shared_seconds: float = 0
    """Spent once for all lanes."""


class Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)


class Parameters(Strict):
    """An experiment's parameters, as the fields of a pydantic model."""

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        """A field need not be declared with `parameter`."""
        if taken := {"cost", "remarks", "columns", "replicate"} & cls.model_fields.keys():
            raise InputError(f"A parameter cannot be called {min(taken)}; rename it.")
        for each in cls.model_fields.values():
            each.json_schema_extra = each.json_schema_extra or parameter(None, "").json_schema_extra

    def cost(self) -> Cost:
        """It is asked for every point before anything runs, so it must take well under a millisecond."""
        return Cost(seconds=0.1, stored_bytes=1e5)

    def remarks(self) -> list[str]:
        """Sentences about what the user may not expect. The command and the plot show them."""
        return []

    def columns(self) -> list[str]:
        """The columns that are named by the user, not by the experiment."""
        return []


@dataclass(frozen=True)
class Table:
    """A table's meaning and that of each column.

    A summary is not returned by runs: `summarise` makes it, at each grid point, from all runs' `source`.
    A table with a `warning` is normally empty. If it has rows, the command and the plot show that sentence, with
    their number in place of {count}.

    The default plot draws the first table with rows: each of `y` (by default every column) against `x` or else
    the sweep. Some declared columns have a meaning there: `NAME_error` is the error of NAME, `time` with
    `censored` gives a survival curve, and `column`, with `row` and `layer` if there are any, is a lattice site.
    """

    meaning: str
    columns: Mapping[str, str]
    x: str | None = None
    y: Sequence[str] = ()
    source: str | None = None
    summarise: Callable[[Any, Mapping[str, Array]], Columns] | None = None
    warning: str = ""
    log: Sequence[str] = ()
    """Columns to draw on a logarithmic axis."""
    beside: Mapping[str, str] = field(default_factory=dict)
    """For a column of `y`, another to draw as a line in the same panel, such as its theory."""
    by: str | None = None
    """A column whose values each get their own panels."""
    points: bool = False
    """Draw every row as a dot, and take no means."""
    also: bool = False
    """Draw this table too, though it is not the first."""

    @property
    def hints(self) -> dict[str, Any]:
        """What the default plot needs, as plain values."""
        lists = {"y": list(self.y), "log": list(self.log), "beside": dict(self.beside)}
        return {"x": self.x, **lists, "by": self.by, "points": self.points, "also": self.also}


@dataclass(frozen=True)
class Experiment:
    function: Callable[..., Any]
    parameters: type[Parameters]
    tables: Mapping[str, Table]
    lanes: tuple[str, ...]
    stochastic: bool
    random_if: Callable[[Mapping[str, Any]], bool] | None = None
    width: int = 128
    many: bool = False

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def summary(self) -> str:
        return inspect.getdoc(self.function) or ""

    def given(self, parameters: Mapping[str, Any]) -> "Experiment":
        """The experiment as it is for a study's parameters."""
        return replace(self, stochastic=self.random_if(parameters)) if self.random_if else self

    def run(self, points: Sequence[Parameters], rng: np.random.Generator) -> list[Tables]:
        """One replicate at each of `points`, which differ only in the lane parameters."""
        stream = (rng,) if self.stochastic else (None,) if self.random_if else ()
        results = self.function(points, *stream) if self.lanes else [self.function(*points, *stream)]
        if not (self.many or self.function.__module__.startswith("econoise.")):
            declared = {name: table.columns for name, table in self.tables.items() if not table.summarise}
            for returned in results:
                check_returned(self.function, declared, returned)
        return results


def experiment(
    tables: Mapping[str, Table],
    lanes: tuple[str, ...] = (),
    random_if: Callable[[Mapping[str, Any]], bool] | None = None,
    *,
    width: int = 128,
    many: bool = False,
) -> Callable[[Callable[..., Any]], Experiment]:
    """Declare `f(parameters) -> Tables`, or `f(parameters, rng)` if it is random, and its tables.

    With `lanes`, f takes a sequence of parameter sets that differ only in those, and returns a list. They
    share a random stream, and the result for one must not depend on the others. It is given at most `width`.

    With `many`, `f(parameters, seeds)` runs a replicate for each row of `seeds`, which holds four random 64-bit
    words. Each table then has a further column, "replicate": the row of `seeds`, in ascending order.

    With `random_if`, the study's parameters decide whether it is random; if it is not, `rng` is None.
    """
    if not (isinstance(tables, Mapping) and tables and all(isinstance(each, Table) for each in tables.values())):
        raise InputError("Declare the tables, as in @experiment({'counts': Table(…)}).")
    if odd := [name for name in tables if not (str(name).isascii() and str(name).isidentifier())]:
        raise InputError(f"A table's name may have only letters, digits and _, unlike {odd[0]!r}.")

    def declare(function: Callable[..., Any]) -> Experiment:
        names = list(inspect.signature(function).parameters)
        first = typing.get_type_hints(function).get(names[0]) if names else None
        parameters = next(iter(typing.get_args(first)), None) if lanes else first
        if not (isinstance(parameters, type) and issubclass(parameters, Parameters)):
            wanted = "Sequence[a subclass of Parameters]" if lanes else "a subclass of Parameters"
            raise InputError(f"The first parameter of {function.__name__} must be annotated with {wanted}.")
        if names[1:] not in ([], ["rng"]) and not many:
            raise InputError(f"After its parameters, {function.__name__} may take only `rng`.")
        stochastic = many or ("rng" in names and not random_if)
        return Experiment(function, parameters, tables, lanes, stochastic, random_if, width, many)

    return declare


def sample_times(duration: float, interval: float) -> Array:
    """0, interval, … up to the duration, without the stray digits of 3 × 0.1."""
    times = interval * np.arange(math.floor(duration / interval + 1e-9) + 1)
    return times.round(14 - math.ceil(math.log10(max(duration, interval))))
