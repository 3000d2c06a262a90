"""Step: stream a study's shards into one of its tables. Every run of the grid must be there, in order."""

import itertools
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from econoise.errors import InputError
from econoise.steps.tidy import source_of, table_description, tidy
from econoise.store import parquet

_GROUP_ROWS = 2**18


def _shard_rows(grid: dict[str, Any], job: int, path: Path, source: str) -> Iterator[pa.Table]:
    expected = (
        (point, replicate)
        for group, first, last in grid["jobs"][job]["work"]
        for replicate in range(first, last)
        for point in grid["groups"][group]
    )
    with parquet.reader(path) as (file, description):
        if description.get("key") != grid["key"]:
            raise InputError(f"{path} belongs to another study or to older code.")
        for index in range(file.num_row_groups):
            rows = file.read_row_group(index, ["point", "replicate", source], use_threads=False)
            found = list(zip(rows["point"].to_pylist(), rows["replicate"].to_pylist(), strict=True))
            if found != list(itertools.islice(expected, len(found))):
                raise InputError(f"{path} holds other runs than its job.")
            yield rows
    if next(expected, None):
        raise InputError(f"{path} lacks some of its job's runs.")


def _all_rows(grid: dict[str, Any], folder: Path, source: str) -> Iterator[pa.Table]:
    """Bad shards are deleted, all in one pass, so that the next run makes them again."""
    problems = []
    for job in range(len(grid["jobs"])):
        path = folder / "shards" / f"{job}.parquet"
        try:
            yield from _shard_rows(grid, job, path, source)
        except InputError as error:
            path.unlink(missing_ok=True)
            problems.append(str(error))
    if problems:
        raise InputError("\n".join([*problems, "No table was written. Run the same command again to redo them."]))


def _even_groups(parts: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Row groups of a fixed size, so that the file's bytes do not depend on how the runs were batched."""
    held, rows = [], 0
    for part in parts:
        held.append(part)
        rows += len(part)
        while rows > _GROUP_ROWS:
            table = pa.concat_tables(held)
            yield table.slice(0, _GROUP_ROWS).combine_chunks()
            held, rows = [table.slice(_GROUP_ROWS)], rows - _GROUP_ROWS
    yield pa.concat_tables(held).combine_chunks()


def main(grid_file: str, table_file: str) -> None:
    grid, path = json.loads(Path(grid_file).read_bytes()), Path(table_file)
    shard_rows = _all_rows(grid, Path(grid_file).parent, source_of(grid, path.stem))
    with parquet.writer(path, table_description(grid, path.stem)) as append:
        for rows in _even_groups(tidy(grid, path.stem, shard_rows)):
            append(rows)
