"""From the rows of shards to a tidy table, in parts of bounded size."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from econoise import experiments
from econoise.steps.runs import to_arrow
from econoise.store import sweep


def table_description(grid: dict[str, Any], name: str) -> dict[str, Any]:
    experiment = experiments.of(grid["study"])
    table = experiment.tables[name]
    return {
        "kind": "table",
        "table": name,
        "meaning": table.meaning,
        "columns": dict(table.columns),
        "plot": {"x": table.x, "y": list(table.y), "order": list(experiment.tables).index(name)},
        "warning": table.warning,
        "remarks": grid["remarks"],
        "stochastic": experiment.stochastic,
        "study": grid["study"],
        "code": grid["code"],
    }


def source_of(grid: dict[str, Any], name: str) -> str:
    """The column of the shards from which a table is made."""
    return experiments.of(grid["study"]).tables[name].source or name


def tidy(grid: dict[str, Any], name: str, shard_rows: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """The swept parameters, the replicate if the experiment is random, and the table's own columns."""
    study = grid["study"]
    experiment = experiments.of(study)
    values = list(sweep.swept_values(study))
    swept = {key: _column([point[key] for point in values]) for key in sweep.swept_keys(study)}
    parts = (_flatten(rows, source_of(grid, name), experiment.stochastic) for rows in shard_rows)
    if experiment.tables[name].summarise:
        parts = _summaries(grid, name, values, parts)
    for points, part in parts:
        columns = {key: column.take(points) for key, column in swept.items()}
        yield pa.table(columns | dict(zip(part.column_names, part.columns, strict=True)))


def _column(values: list[Any]) -> pa.Array:
    """A sweep may mix numbers and expressions, and a column cannot."""
    textual = any(isinstance(value, str) for value in values)
    return pa.array([str(value) if textual and value is not None else value for value in values])


def _flatten(rows: pa.Table, source: str, stochastic: bool) -> tuple[pa.Array, pa.Table]:
    """The records of all runs, and the point of each."""
    lists = rows[source].combine_chunks()
    run = pc.list_parent_indices(lists)
    records = pa.Table.from_struct_array(lists.flatten())
    if stochastic:
        records = records.add_column(0, "replicate", rows["replicate"].take(run))
    return rows["point"].take(run).combine_chunks(), records


def _summaries(
    grid: dict[str, Any], name: str, values: list[dict[str, Any]], parts: Iterable[tuple[pa.Array, pa.Table]]
) -> Any:
    """Runs come one group of points after another, so only one group is held at a time."""
    study = grid["study"]
    experiment = experiments.of(study)
    summarise = experiment.tables[name].summarise
    assert summarise
    group_of = {point: index for index, group in enumerate(grid["groups"]) for point in group}

    def pieces() -> Iterator[tuple[int, pa.Table]]:
        for points, part in parts:
            indices = points.to_numpy()
            for point in sorted(np.unique(indices).tolist(), key=lambda point: group_of[point]):
                yield point, part.filter(indices == point)

    for group, found in itertools.groupby(pieces(), lambda piece: group_of[piece[0]]):
        held = list(found)
        for point in grid["groups"][group]:
            table = pa.concat_tables(part for index, part in held if index == point)
            parameters = experiment.parameters(**sweep.with_values(study["parameters"], values[point]))
            summary = to_arrow(summarise(parameters, {key: table[key].to_numpy() for key in table.column_names}))
            yield pa.array([point] * len(summary)), summary
