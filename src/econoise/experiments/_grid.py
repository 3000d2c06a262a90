"""Fields on a square lattice as tidy columns."""

from collections.abc import Mapping, Sequence

import numpy as np

from econoise.arrays import Array
from econoise.kit.experiments import Columns

PLACE = {"time": "Step.", "row": "Row of the site.", "column": "Column of the site."}


def stack_fields(fields: Mapping[int, Array], names: Sequence[str], size: int, dtype: type) -> Columns:
    """From arrays indexed by name, row and column, one for each time."""
    values: Array = np.array(list(fields.values()), dtype).reshape(len(fields), len(names), size * size)
    row, column = np.tile(np.indices((size, size), np.int16).reshape(2, -1), len(fields))
    time = np.repeat(np.array(list(fields), np.int64), size * size)
    return {"time": time, "row": row, "column": column} | {n: values[:, i].ravel() for i, n in enumerate(names)}
