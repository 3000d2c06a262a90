"""Reading a reaction equation such as "2 X + Y -> 0". The text is matched, never evaluated."""

import re
from functools import lru_cache
from typing import NamedTuple

from econoise.errors import InputError
from econoise.models.parser import NAME

MOST_REACTANTS = 20
"""Under mass action, whose propensity has a factor for each."""
_TERM = re.compile(rf"(?:([0-9]{{1,9}})\s*(?:\*\s*)?)?({NAME}'?)")
_ARROW = re.compile(r"(<-+>|<=>|⇌|↔|-+>|→)")


class Equation(NamedTuple):
    """A count for every species named on each side. A prime, which marks a neighbouring site, is part of a name."""

    reactants: dict[str, int]
    products: dict[str, int]
    reversible: bool = False


@lru_cache(maxsize=2**14)
def parse_equation(text: str) -> Equation:
    """A side that is "0" or empty is nothing."""
    parts = _ARROW.split(text)
    if len(parts) != 3:
        raise InputError(f"{text!r} needs exactly one arrow, as in '2 X -> X' or 'A <-> B'.")
    reactants, products = (_parse_side(side.strip(), text) for side in parts[::2])
    if reactants == products:
        raise InputError(f"{text!r} changes nothing.")
    return Equation(reactants, products, parts[1][0] in "<⇌↔")


def _parse_side(side: str, text: str) -> dict[str, int]:
    counts: dict[str, int] = {}
    if side in ("", "0", "∅"):
        return counts
    for term in map(str.strip, side.split("+")):
        match = _TERM.fullmatch(term)
        if not match or int(match[1] or 1) == 0:
            found = repr(term) if term else "nothing"
            raise InputError(f"{text!r} has {found} where a term like 'X' or '2 X' belongs ('0' is nothing).")
        counts[match[2]] = counts.get(match[2], 0) + int(match[1] or 1)
    return counts
