"""Running replicates, each with a random stream of its own."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from econoise.errors import ComputationError
from econoise.kit.experiments import Columns, Experiment, Parameters


def stream_key(experiment: Experiment, point: Parameters) -> int:
    """A hash of the parameters that shape a run.

    Those left at their default do not count, so a release that adds a parameter keeps all streams.
    """
    fields = type(point).model_fields
    watching = {name for name, field in fields.items() if not field.json_schema_extra["seeds"]}  # type: ignore[index]
    values = point.model_dump(mode="json", exclude=watching | set(experiment.lanes), exclude_defaults=True)
    return int.from_bytes(hashlib.sha256(json.dumps(values, sort_keys=True).encode()).digest()[:16])


def to_arrow(columns: Columns) -> pa.RecordBatch:
    return pa.record_batch(list(np.broadcast_arrays(*map(np.atleast_1d, columns.values()))), names=list(columns))


def replicates(
    experiment: Experiment, points: Sequence[Parameters], seed: int, indices: Iterable[int]
) -> Iterator[tuple[int, list[dict[str, pa.RecordBatch]]]]:
    """For each index, the tables at each of `points`, which differ only in their lanes."""
    key = stream_key(experiment, points[0])
    for index in indices:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(key, index)))
        try:
            results = experiment.run(points, rng)
        except ComputationError as error:
            values = points[0].model_dump(mode="json", exclude_none=True, exclude=set(experiment.lanes))
            run = f", seed {seed}, replicate {index}" if experiment.stochastic else ""
            where = ", ".join(f"{name}={value}" for name, value in values.items())
            raise ComputationError(f"{error}\nIn {experiment.name} with {where}{run}.") from None
        yield index, [{name: to_arrow(columns) for name, columns in tables.items()} for tables in results]
