"""A finished study, as figures and claims see it."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from econoise.arrays import Array
from econoise.errors import InputError
from econoise.store import parquet, sweep


class Result:
    """The tables in a study's folder, or the part of them at some of its points."""

    def __init__(self, folder: Path, whole: "Result | None" = None, **selection: Any) -> None:
        self.folder, self._whole, self._selection = folder, whole, selection
        self._tables: dict[str, pd.DataFrame] = {}

    @cached_property
    def _description(self) -> dict[str, Any]:
        return self._whole._description if self._whole else parquet.describe(min(self.folder.glob("*.parquet")))

    @property
    def study(self) -> dict[str, Any]:
        return dict(self._description["study"])

    @property
    def stochastic(self) -> bool:
        return bool(self._description["stochastic"])

    @property
    def replicates(self) -> int:
        return int(self.study["replicates"])

    @property
    def swept(self) -> list[str]:
        return sweep.swept_keys(self.study)

    @cached_property
    def points(self) -> list[dict[str, Any]]:
        """All parameters at each point, with the swept keys among them."""
        if self._whole:
            return [p for p in self._whole.points if all(p[key] == v for key, v in self._selection.items())]
        base = self.study["parameters"]
        return [sweep.with_values(base, values) | values for values in sweep.swept_values(self.study)]

    @property
    def parameters(self) -> dict[str, Any]:
        """Those of the first point."""
        return self.points[0]

    def values(self, key: str) -> Array:
        """The different values of a parameter, in the study's order."""
        return np.array(list(dict.fromkeys(point[key] for point in self.points)))

    def at(self, **selection: Any) -> "Result":
        part = Result(self.folder, self, **selection)
        if not part.points:
            raise InputError(f"The study {self.folder.name!r} has no point with {selection}.")
        return part

    def each(self, *keys: str) -> Iterator["Result"]:
        """The parts at each value of `keys`, or at each point if none are given."""
        keys = keys or tuple(self.swept)
        for values in dict.fromkeys(tuple(point[key] for key in keys) for point in self.points):
            yield self.at(**dict(zip(keys, values, strict=True)))

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._tables:
            frame = self._whole[table] if self._whole else parquet.read(self.folder / f"{table}.parquet")
            for key in self._selection.keys() & set(self.swept):
                value = self._selection[key]
                frame = frame[frame[key].isna() if value is None else frame[key] == value]
            self._tables[table] = frame
        return self._tables[table]

    def by_run(self, table: str, column: str) -> Array:
        """A column indexed by replicate and then by point and row."""
        frame = self[table].sort_values("replicate", kind="stable") if self.swept else self[table]
        return np.asarray(frame[column]).reshape(self.replicates, -1)
