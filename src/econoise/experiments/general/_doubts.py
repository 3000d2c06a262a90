"""Reasons to distrust a spectrum, as a table that the command and the plot point to."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from econoise.analysis.estimates import mean
from econoise.arrays import Array
from econoise.kit.experiments import Table

ENOUGH_RUNS = 8
"""For errors to be taken across them."""


def table(source: str, find: Callable[[Any, Mapping[str, Array]], list[str]]) -> Table:
    return Table(
        "Reasons to distrust the result.",
        {"doubt": "The reason, and a remedy."},
        source=source,
        summarise=lambda p, columns: {"doubt": np.array(find(p, columns), str)},
        warning="The result may mislead: the table `doubts` gives the reasons ({count}), each with a remedy.",
    )


def significant(differences: Array, least: float) -> bool:
    """Whether the mean of independent differences is surely not 0, and is large enough to matter."""
    if len(differences) < ENOUGH_RUNS:
        return False
    value, error = mean(differences)
    return abs(value) > max(least, (4.5 + 20 / len(differences)) * error)
