"""Reading a reaction equation such as "2 X + Y -> 0". The text is matched, never evaluated."""

import re

from econoise.errors import InputError

MOST_PER_SIDE = 20
NAME = r"[^\W\d]\w{0,63}"
_TERM = re.compile(rf"(?:([0-9]{{1,9}})\s*)?({NAME})")


def parse_equation(text: str) -> tuple[dict[str, int], dict[str, int]]:
    """The reactants and the products, each as a count for every species named. "0" is nothing."""
    sides = text.replace("→", "->").split("->")
    if len(sides) != 2 or "<" in text:
        raise InputError(f"{text!r} needs exactly one '->', as in '2 X -> X'. Write a reversible reaction as two.")
    reactants, products = (_parse_side(side.strip(), text) for side in sides)
    if reactants == products:
        raise InputError(f"{text!r} changes nothing.")
    return reactants, products


def _parse_side(side: str, text: str) -> dict[str, int]:
    counts: dict[str, int] = {}
    if side in ("0", "∅"):
        return counts
    for term in map(str.strip, side.split("+")):
        match = _TERM.fullmatch(term)
        if not match or int(match[1] or 1) == 0:
            found = repr(term) if term else "nothing"
            raise InputError(f"{text!r} has {found} where a term like 'X' or '2 X' belongs ('0' is nothing).")
        counts[match[2]] = counts.get(match[2], 0) + int(match[1] or 1)
    if sum(counts.values()) > MOST_PER_SIDE:
        raise InputError(f"{text!r} has more than {MOST_PER_SIDE} individuals on one side.")
    return counts
