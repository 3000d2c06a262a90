"""What a user must be told about a study's results."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from econoise.store import parquet


def of_tables(tables: Iterable[tuple[Mapping[str, Any], int]]) -> list[str]:
    """From each table's description and number of rows: the warnings that apply, and then the remarks."""
    warnings, remarks = [], []
    for description, rows in tables:
        if rows and description.get("warning"):
            warnings.append(description["warning"].replace("{count}", f"{rows:,}"))
        remarks += description.get("remarks", [])
    return list(dict.fromkeys(warnings + remarks))


def of_files(paths: Iterable[Path]) -> list[str]:
    """It reads only their footers."""
    tables = []
    for path in paths:
        with parquet.reader(path) as (file, description):
            tables.append((description, file.metadata.num_rows))
    return of_tables(tables)
