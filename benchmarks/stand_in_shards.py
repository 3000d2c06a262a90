"""Write all the shards of a one-point grid from a single real run, to measure aggregation at full size."""

import json
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa

from econoise.steps import simulate
from econoise.store import parquet

rng = np.random.default_rng(1)


def scaled(table: pa.RecordBatch) -> pa.RecordBatch:
    """Exact copies would compress far better than real runs do."""
    columns = {name: table[name].to_numpy(zero_copy_only=False) for name in table.column_names}
    return pa.record_batch({k: v * rng.uniform(1, 2, v.size) if v.dtype == float else v for k, v in columns.items()})


path = Path(sys.argv[1])
grid = json.loads(path.read_bytes())
point, _, tables = next(simulate._runs(grid, 0))
for index, job in enumerate(grid["jobs"]):
    ((_, first, last),) = job["work"]
    runs = [(point, run, {name: scaled(table) for name, table in tables.items()}) for run in range(first, last)]
    with parquet.writer(path.parent / "shards" / f"{index}.parquet", {"key": grid["key"]}) as append:
        append(simulate._nest(runs))
