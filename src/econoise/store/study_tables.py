"""The tables of one study: files that are read when they are asked for, or DataFrames at hand."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from econoise.errors import InputError, suggestion
from econoise.store import parquet


def described(folder: Path) -> dict[str, dict[str, Any]]:
    """The description of each file of ours in a folder, by its name. Raises InputError if there is none."""
    found = {}
    for path in sorted(folder.glob("*.parquet")):
        try:
            found[path.stem] = parquet.describe(path)
        except parquet.ForeignFileError:
            continue
    if not found:
        raise InputError(f"There are no econoise tables in {folder}.")
    return found


class StudyTables:
    def __init__(self, source: Path | Mapping[str, Any]) -> None:
        self.source = source
        self.name = f"The study {source.name!r}" if isinstance(source, Path) else "The study"
        found = described(source) if isinstance(source, Path) else {n: t.attrs for n, t in source.items()}
        tables = [(name, about) for name, about in found.items() if about.get("kind") == "table"]
        where = f" in {source}" if isinstance(source, Path) else ""
        if not tables:
            raise InputError(f"There are no tables of a study{where}.")
        self.descriptions = dict(sorted(tables, key=lambda table: table[1]["plot"]["order"]))
        first, self.description = tables[0]
        if other := [name for name, about in tables if about["study"] != self.description["study"]]:
            raise InputError(
                f"The tables {first} and {other[0]}{where} come from different studies. Remove those of the "
                "earlier one, or pass a dict with only the tables that you mean, from econoise.load."
            )

    def read(self, table: str) -> Any:
        if table not in self.descriptions:
            raise InputError(f"{self.name} has no table {table!r}. {suggestion(table, self.descriptions)}")
        if isinstance(self.source, Path):
            return parquet.read(self.source / f"{table}.parquet")
        frame = self.source[table].copy(deep=False)
        frame.attrs = {}  # Or pandas would copy the whole description at every step.
        return frame
