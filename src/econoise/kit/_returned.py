"""Checking what a user's experiment returns, so that a mistake is reported at their function."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from econoise import project_code
from econoise.errors import InputError


def check_returned(function: Callable[..., Any], declared: Mapping[str, Collection[str]], returned: Any) -> None:
    """`declared` has the columns of each table that a run returns."""
    if problem := _problem(declared, returned):
        raise InputError(f"{project_code.definition(function)} {problem}.")


def _problem(declared: Mapping[str, Collection[str]], returned: Any) -> str | None:
    if not isinstance(returned, Mapping) or set(returned) != set(declared):
        found = list(returned) if isinstance(returned, Mapping) else type(returned).__name__
        return f"must return a dict of the tables {list(declared)}, not {found}"
    for table, columns in returned.items():
        if not isinstance(columns, Mapping):
            return f"must return {table} as a dict of columns, not {type(columns).__name__}"
        if set(columns) != set(declared[table]):
            return f"returns {table} with the columns {list(columns)}, but declares {list(declared[table])}"
        if "replicate" in columns:
            return f"must leave the column replicate of {table} to econoise"
        arrays = {name: _array(values) for name, values in columns.items()}
        if odd := [name for name, array in arrays.items() if array.ndim > 1 or array.dtype.kind not in "biufU"]:
            return f"must return the column {odd[0]} of {table} as real numbers or text, in one dimension"
        lengths = {name: len(array) for name, array in arrays.items() if array.ndim}
        if len(set(lengths.values())) > 1:
            return f"returns columns of different lengths in {table}: {lengths}"
    return None


def _array(values: Any) -> Any:
    try:
        return np.asarray(values)
    except ValueError:  # Lists of lists of different lengths.
        return np.array(None)
