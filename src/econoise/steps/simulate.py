"""Step: run one job of a grid, and write its shard.

A shard has a row for each run: its point, its replicate, and each of its tables as a list of records. One
file then holds a whole job, however many tables the experiment has.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from econoise import experiments
from econoise.steps.runs import replicates, to_arrow
from econoise.store import parquet, sweep

_BUFFER_BYTES = 8_000_000

Run: TypeAlias = tuple[int, int, dict[str, pa.RecordBatch]]


def _runs(grid: dict[str, Any], job: int) -> Iterator[Run]:
    study = grid["study"]
    experiment, swept = experiments.of(study), list(sweep.swept_values(study))
    for group, first, last in grid["jobs"][job]["work"]:
        indices = grid["groups"][group]
        points = [experiment.parameters(**sweep.with_values(study["parameters"], swept[i])) for i in indices]
        for replicate, results in replicates(experiment, points, study["seed"], range(first, last)):
            for index, tables in zip(indices, results, strict=True):
                yield index, replicate, tables


def _nest(runs: list[Run]) -> pa.Table:
    points, indices, results = zip(*runs, strict=True)
    rows = to_arrow({"point": np.array(points), "replicate": np.array(indices)})
    for name in results[0]:
        ends = np.cumsum([0, *(len(tables[name]) for tables in results)])
        records = pa.concat_batches([tables[name] for tables in results]).to_struct_array()
        rows = rows.append_column(name, pa.LargeListArray.from_arrays(ends, records))
    return pa.Table.from_batches([rows])


def row_groups(grid: dict[str, Any], job: int) -> Iterator[pa.Table]:
    """A job's shard in parts of bounded size."""
    buffer, size = [], 0
    for run in _runs(grid, job):
        buffer.append(run)
        size += sum(table.nbytes + 2000 for table in run[2].values())
        if size > _BUFFER_BYTES:
            yield _nest(buffer)
            buffer, size = [], 0
    if buffer:
        yield _nest(buffer)


def main(grid_file: str, job: str, shard: str) -> None:
    grid = json.loads(Path(grid_file).read_bytes())
    with parquet.writer(Path(shard), {"kind": "shard", "key": grid["key"], "code": grid["code"]}) as append:
        for rows in row_groups(grid, int(job)):
            append(rows)
