"""The Python API. Its imports wait until a call, so that the command line starts at once."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from econoise.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame


def run(
    experiment: str,
    parameters: Mapping[str, Any] | None = None,
    *,
    sweep: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    replicates: int = 1,
    seed: int = 1,
) -> "dict[str, DataFrame]":
    """Run a study in this process, and return its tables by name.

    The arguments are the keys of a study file, and the numbers are those that `econoise run` would store.
    Each table's `attrs` describe it. Raises InputError or ComputationError.
    """
    from econoise.steps import simulate
    from econoise.steps.tidy import in_memory, table_description
    from econoise.studies.grid import Grid
    from econoise.studies.study import check_study

    values = {"experiment": experiment, "parameters": parameters, "sweep": sweep}
    study = check_study(values | {"replicates": replicates, "seed": seed}, "econoise.run")
    grid = Grid.of(study)
    rows = [part for job in grid.jobs for part in simulate.rows(grid, job)]
    tables = {}
    for name in study.experiment.tables:
        tables[name] = in_memory(grid, name, rows).to_pandas()
        tables[name].attrs = table_description(grid, name)
    return tables


def load(folder: str | os.PathLike[str]) -> "dict[str, DataFrame]":
    """The tables that econoise stored in a folder, by name. Other files there are passed over.

    Each table's `attrs` describe it. Raises InputError if there is none, or if one is damaged.
    """
    from econoise.store import parquet

    tables = {}
    for path in sorted(Path(folder).glob("*.parquet")):
        try:
            description = parquet.describe(path)
        except parquet.ForeignFileError:
            continue
        tables[path.stem] = parquet.read(path)
        tables[path.stem].attrs = description
    if not tables:
        raise InputError(f"There are no econoise tables in {folder}.")
    return tables
