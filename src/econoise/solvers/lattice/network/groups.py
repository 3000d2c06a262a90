"""Sites, grouped by the power of two at or above their rate, so that one is drawn in a time that their number
does not affect: the composition and rejection of Slepoy, Thompson and Plimpton (J. Chem. Phys. 128, 205101, 2008).
"""

from typing import NamedTuple

import numpy as np

from econoise.arrays import Array
from econoise.numerics.jit import i64, inline, u64

_GROUPS, _PAGE = 256, 64
_OFFSET = 150
"""The group of the rate 1. Group 0 stands for no rate, and keeps no list."""
CEILINGS = 2.0 ** (np.arange(_GROUPS) - _OFFSET)
_FREE, _LOWEST, _HIGHEST = range(3)


class Groups(NamedTuple):
    """Each group is a list of sites, which takes pages from a common pool as it grows."""

    sizes: Array
    pages: Array
    pool: Array
    free: Array
    marks: Array
    """The number of free pages, and two groups between which lie all that have members."""
    group_of: Array
    slot_of: Array


def no_groups(sites: int) -> Groups:
    pages = sites // _PAGE + _GROUPS
    return Groups(
        np.zeros(_GROUPS, np.int64),
        np.empty((_GROUPS, sites // _PAGE + 1), np.uint32),
        np.empty(pages * _PAGE, np.uint32),
        np.arange(pages, dtype=np.uint32),
        np.array([pages, _GROUPS, 0]),
        np.zeros(sites, np.uint8),
        np.empty(sites, np.uint32),
    )


@inline
def _slot(groups: Groups, group: int, member: int) -> int:
    return u64(groups.pages[u64(group), u64(member) // u64(_PAGE)]) * u64(_PAGE) + u64(member) % u64(_PAGE)


@inline
def place(groups: Groups, site: int, rate: float) -> None:
    """Move a site to the group for its rate, which must not pass the last of `CEILINGS`."""
    exponent = ((i64(np.float64(rate).view(np.int64)) - 1) >> 52) - 1022
    old, new = groups.group_of[site], u64(max(exponent + _OFFSET, 1) if rate > 0 else 0)
    if old == new:
        return
    sizes, marks = groups.sizes, groups.marks
    if old:
        sizes[old] -= 1
        last = _slot(groups, old, sizes[old])
        moved, gap = groups.pool[last], groups.slot_of[site]
        groups.pool[gap], groups.slot_of[moved] = moved, gap
        if sizes[old] % _PAGE == 0:
            groups.free[marks[_FREE]] = last // u64(_PAGE)
            marks[_FREE] += 1
    if new:
        if sizes[new] % _PAGE == 0:
            marks[_FREE] -= 1
            groups.pages[new, sizes[new] // _PAGE] = groups.free[marks[_FREE]]
        slot = _slot(groups, new, sizes[new])
        groups.pool[slot], groups.slot_of[site] = site, slot
        sizes[new] += 1
        marks[_LOWEST], marks[_HIGHEST] = min(marks[_LOWEST], i64(new)), max(marks[_HIGHEST], i64(new))
    groups.group_of[site] = new


@inline
def total_ceiling(groups: Groups) -> float:
    sizes, marks, total = groups.sizes, groups.marks, 0.0
    while marks[_LOWEST] < marks[_HIGHEST] and not sizes[marks[_LOWEST]]:
        marks[_LOWEST] += 1
    while marks[_LOWEST] < marks[_HIGHEST] and not sizes[marks[_HIGHEST]]:
        marks[_HIGHEST] -= 1
    for group in range(marks[_LOWEST], marks[_HIGHEST] + 1):
        total += sizes[u64(group)] * CEILINGS[u64(group)]
    return total


@inline
def choose(groups: Groups, point: float) -> tuple[int, float]:
    """The site, and its ceiling, at a point between 0 and `total_ceiling`, which must just have been called."""
    group = groups.marks[_HIGHEST]
    while group > groups.marks[_LOWEST] and point >= groups.sizes[u64(group)] * CEILINGS[u64(group)]:
        point -= groups.sizes[u64(group)] * CEILINGS[u64(group)]
        group -= 1
    member = min(i64(point / CEILINGS[u64(group)]), groups.sizes[u64(group)] - 1)
    return groups.pool[_slot(groups, group, member)], CEILINGS[u64(group)]
