"""How a model depends on time: which parts do, where they jump, and whether they repeat."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from econoise.errors import InputError
from econoise.models.derivatives import derivative
from econoise.models.environments import Series
from econoise.models.expression import ONE, TIME, Expr, apply, dependent, fold, leaves, number, ordered, variable
from econoise.models.model import Model

_JUMPING = ("lt", "le", "eq", "floor")
_MOST_CYCLES = 64
"""Of one forcing, within the period that several share."""


def time_parts(model: Model, expressions: Sequence[Expr]) -> list[Expr]:
    """The largest parts of the expressions that depend on t itself, and on no species."""
    living = dependent(expressions, model.variables)
    timed = dependent(expressions, [TIME]) - living
    below = [arg for part in ordered(expressions) if part in living for arg in part.args]
    return [part for part in dict.fromkeys([*expressions, *below]) if part in timed]


def held(expressions: Sequence[Expr], sources: Sequence[Expr], first: int) -> tuple[dict[Expr, Expr], list[Expr]]:
    """Give a slot, from `first` on, to each comparison and floor that depends on the sources.

    Returns the replacements that make the expressions continuous while the slots hold, and what each slot stands for.
    """
    switches: dict[Expr, Expr] = {}
    replacements: dict[Expr, Expr] = {}
    changing = dependent(expressions, sources)

    def visit(part: Expr, args: list[Expr]) -> Expr:
        if part in changing and part.op in (*_JUMPING, "mod"):
            switch = apply("floor", part.args[0] / part.args[1]) if part.op == "mod" else part
            slot = switches.setdefault(switch, variable(first + len(switches)))
            replacements[part] = args[0] - args[1] * slot if part.op == "mod" else slot
        return replacements.get(part) or (apply(part.op, *args) if args else part)

    fold(expressions, visit)
    return replacements, list(switches)


def hold_switches(model: Model) -> tuple[Model, list[Expr]]:
    """The model with its comparisons and floors of the time `held`, and what the new slots stand for."""
    replacements, switches = held(time_parts(model, model.expressions), [TIME], len(model.start))
    if not switches:
        return model, []
    return replace(model.substituted(replacements), start=np.append(model.start, model.evaluate(switches))), switches


def period(model: Model) -> float | None:
    """The time after which the forcing and the timed events repeat; None if there are neither.

    It follows from the form of the expressions, so it is a period, if not always the shortest. Raises InputError if
    there is none. Random environments are left aside.
    """
    found = list(periods(model))
    if not found:
        return None
    longest = max(found)
    for cycles in range(1, _MOST_CYCLES + 1):
        ratios = [cycles * longest / each for each in found]
        if all(abs(ratio - round(ratio)) <= 1e-9 * ratio for ratio in ratios):
            return cycles * longest
    listed = ", ".join(f"{each:.10g}" for each in sorted(set(found)))
    raise InputError(f"This method needs all that is periodic to share a period, but the periods are {listed}.")


def periods(model: Model) -> Iterator[float]:
    """Those of each part of the forcing, and of each timed event. Raises InputError if one does not repeat."""
    series = [each for each in model.acting if isinstance(each, Series)]
    for each in series:
        if not each.periodic:
            raise InputError(f"This method needs a forcing that repeats, and the table {each.name} has no period.")
        yield each.period
    for event in model.events:
        if event.when is None and math.isinf(event.every):
            raise InputError(f"This method needs a forcing that repeats, and {event.label} happens only once.")
        if event.when is None:
            yield event.every
    expressions = replace(model, record={}).expressions
    # A table's distance from the start of its piece repeats with the table.
    pieces = {TIME - variable(each.slot + 2) for each in series}
    drifting = {TIME}
    for part in ordered(expressions):
        if part not in pieces and not drifting.isdisjoint(part.args):
            if (length := _cycle(model, part)) is None:
                drifting.add(part)
            elif math.isfinite(length):
                yield length
    if not drifting.isdisjoint(expressions):
        raise InputError(
            "This method needs a forcing that repeats. Let t enter only as in sin(a * t + b), cos(…) or mod(t, period)."
        )


def _cycle(model: Model, part: Expr) -> float | None:
    """The period of a part that wraps a straight function of t around; None if it is not of that form."""
    inner = part.args[0]
    if part.op == "sub" and part.args[1] is apply("floor", inner):
        turn = ONE
    elif part.op in ("sin", "cos", "tan", "mod"):
        turn = part.args[1] if part.op == "mod" else number(math.pi if part.op == "tan" else math.tau)
    else:
        return None
    timed = dependent([inner], [TIME])
    slope = derivative(inner, TIME)
    straight = all(each.op in ("time", "add", "sub", "mul", "div", "neg") for each in timed)
    if not straight or any(leaf.op != "parameter" for leaf in leaves(slope, turn)):
        return None
    return abs(float(model.evaluate([turn / slope])[0]))
