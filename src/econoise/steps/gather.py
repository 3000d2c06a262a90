"""Reading a grid's runs from its shards, in the study's order, whichever jobs made them and in whatever company."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from econoise.arrays import Array
from econoise.errors import InputError
from econoise.steps.tidy import common_type, with_type
from econoise.store import libraries, parquet, shards
from econoise.studies.batches import Job
from econoise.studies.grid import Grid

_WINDOW_BYTES = 16e6
_MOST_WINDOWS_AT_ONCE = 16


class _Piece(NamedTuple):
    """What the grid takes from one row group of a shard."""

    shard: Path
    group: int
    rows: Array
    runs: Array
    """Each row's place in the study: point × replicates + replicate."""
    tables: dict[str, tuple[pa.DataType, float]]
    """The type of each, and its bytes a run; 0 if it has no records here."""


class Gathered:
    """Every run of a grid. Making one checks that all are there."""

    def __init__(self, grid: Grid, folder: Path) -> None:
        self._grid, self._replicates = grid, grid.study["replicates"]
        self._pieces: list[_Piece] = []
        versions, problems = [], []
        for job in grid.jobs:  # All of them, so that one further run mends all.
            path = shards.path(folder, job.name)
            try:
                with _reading(path) as (file, description):
                    self._pieces += self._index(job, path, file, description)
                    versions.append(description["libraries"])
            except parquet.DamagedFileError as error:
                problems.append(str(error))
        if problems:
            raise InputError("\n".join(problems))
        self.libraries = libraries.joined(versions)

    def _index(self, job: Job, path: Path, file: Any, description: dict[str, Any]) -> list[_Piece]:
        own = {self._grid.points[point]: point for points, _, _ in job.work for point in points}
        point_of = np.array([own.get(name, -1) for name in description.get("points", [])])
        wanted = [np.add.outer(np.multiply(p, self._replicates), np.arange(a, b)) for p, a, b in job.work]
        expected = np.sort(np.concatenate(wanted, axis=None))
        pieces = []
        for group in range(file.num_row_groups if len(point_of) else 0):
            rows = file.read_row_group(group, ["point", "replicate"], use_threads=False)
            points, replicates = point_of[rows["point"].to_numpy()], rows["replicate"].to_numpy()
            runs = np.where((points >= 0) & (replicates < self._replicates), points * self._replicates + replicates, -1)
            taken = np.flatnonzero(expected.take(expected.searchsorted(runs), mode="clip") == runs)
            pieces.append(_Piece(path, group, taken, runs[taken], _tables(file, group)))
        if sum(len(piece.runs) for piece in pieces) != len(expected):
            raise parquet.DamagedFileError(f"{path} lacks some of its job's runs.")
        return [piece for piece in pieces if len(piece.runs)]

    def rows(self, source: str) -> Iterator[pa.Table]:
        """One window of the study after another. Lanes interleave their points, so a piece may serve several."""
        pieces, sizes = self._pieces, np.empty(len(self._grid.points) * self._replicates)
        for piece in pieces:
            sizes[piece.runs] = 16 + piece.tables[source][1]
        filled = [piece for piece in pieces if piece.tables[source][1]] or pieces
        kind = common_type(source, (piece.tables[source][0] for piece in filled))
        lanes = max(len(points) for job in self._grid.jobs for points, _, _ in job.work)
        windows = (sizes.cumsum() // (_WINDOW_BYTES * min(lanes, _MOST_WINDOWS_AT_ONCE))).astype(int)
        serving: dict[int, list[_Piece]] = {}
        for piece in pieces:
            for window in np.unique(windows[piece.runs]).tolist():
                serving.setdefault(window, []).append(piece)
        for window in sorted(serving):
            parts = [self._read(piece, windows[piece.runs] == window, source, kind) for piece in serving[window]]
            yield pa.concat_tables(parts).sort_by([("point", "ascending"), ("replicate", "ascending")])

    def _read(self, piece: _Piece, chosen: Array, source: str, kind: pa.DataType) -> pa.Table:
        with _reading(piece.shard) as (file, _):
            lists = file.read_row_group(piece.group, [source], use_threads=False)[source].take(piece.rows[chosen])
        points, replicates = np.divmod(piece.runs[chosen], self._replicates)
        return with_type(pa.table({"point": points, "replicate": replicates, source: lists}), source, kind)


def _tables(file: Any, group: int) -> dict[str, tuple[pa.DataType, float]]:
    about, values = file.metadata.row_group(group), dict.fromkeys(file.schema_arrow.names, 0)
    for column in map(about.column, range(about.num_columns)):
        # An empty list is stored as one null.
        empty = column.statistics.null_count if column.is_stats_set else 0
        values[column.path_in_schema.partition(".")[0]] += column.num_values - empty
    return {field.name: (field.type, 8 * values[field.name] / about.num_rows) for field in file.schema_arrow}


@contextmanager
def _reading(shard: Path) -> Iterator[tuple[Any, dict[str, Any]]]:
    """A shard that was read and found damaged is set aside. One that could not be read stays where it is."""
    try:
        with parquet.reader(shard) as opened:
            yield opened
    except parquet.DamagedFileError as error:
        shards.set_aside(shard)
        raise parquet.DamagedFileError(f"{error} Run the same command again to redo it.") from None
