"""A block holds runs that are stepped together: a column for each, and these rows."""

from itertools import accumulate
from typing import NamedTuple

from econoise.models.expression import (
    TIME,
    Expr,
    apply,
    dependent,
    fold,
    leaves,
    name,
    ordered,
    parameter,
    substitute,
    variable,
)
from econoise.solvers.sde.system import System

NOW, STOP, HORIZON, TRIED, PACE, SLOWEST, FASTEST, LIVE, ALERT, STATE = range(10)
"""The first rows. A step ends at `TRIED`, and never past `STOP`. `PACE` is the steps per time that the last check
asked for; `SLOWEST` and `FASTEST` bound it. `LIVE` is 1 until a run ends. The model's state starts at row `STATE`."""
ARRIVED, TRIGGERED, REJECTED = 1, 2, 3
"""Values of `ALERT` other than 0."""


class Layout(NamedTuple):
    """The first row of each further part of a block."""

    parameters: int
    coordinates: int
    integrals: int
    normals: int
    bridge: int
    """What the Wiener processes must still gain up to the horizon."""
    increments: int
    peaks: int
    constants: int


class Task(NamedTuple):
    system: System
    slots: int
    parameters: int
    conditions: tuple[tuple[Expr, Expr], ...]
    """Each event's condition, with the slot that holds its last truth."""
    integrands: tuple[Expr, ...]
    turn: float
    """The most radians, or relaxation times, in a step."""


def layout_of(task: Task) -> Layout:
    count, processes = len(task.system.coordinates), task.system.processes
    sizes = task.slots, task.parameters, count, len(task.integrands), processes, processes, processes, 2 * count
    return Layout(*(STATE + end for end in accumulate(sizes)))


def leaf_rows(task: Task, height: int) -> dict[Expr, int]:
    """Where each leaf of a step's expressions is read."""
    first = layout_of(task).parameters
    return {
        TIME: NOW,
        **{row(index): index for index in range(height)},
        **{variable(index): STATE + index for index in range(task.slots)},
        **{parameter(index): first + index for index in range(task.parameters)},
    }


def _by_inverse(part: Expr, args: list[Expr]) -> Expr:
    """Multiplying by a constant's inverse is several times as fast as dividing."""
    if part.op == "div" and args[1].op in ("parameter", "number"):
        return args[0] * (1 / args[1])
    return apply(part.op, *args) if args else part


def hoisted(updates: dict[int, Expr], first: int) -> tuple[dict[int, Expr], dict[int, Expr]]:
    """The updates with their constant parts read from the rows from `first` on, and those parts."""
    outputs = fold(list(updates.values()), _by_inverse)
    varying = dependent(outputs, [leaf for leaf in leaves(*outputs) if leaf.op != "parameter"])
    used = (arg for part in ordered(outputs) if part in varying for arg in part.args)
    constants = dict(enumerate(dict.fromkeys(arg for arg in used if arg.args and arg not in varying), first))
    outputs = substitute(outputs, {part: row(index) for index, part in constants.items()})
    return dict(zip(updates, outputs, strict=True)), constants


def row(index: int) -> Expr:
    return name(f"row {index}")


def rows(first: int, count: int) -> list[Expr]:
    return [row(first + index) for index in range(count)]
