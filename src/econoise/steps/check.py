"""Step: compare verdicts and numbers with the committed ones."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from econoise.errors import EconoiseError
from econoise.kit.claims import margin
from econoise.store import parquet

FIELDS = ("paper", "claim", "verdict", "value", "error")
CONFIDENCE = 0.9999
"""High, because some fifty random numbers are compared at once."""
RELATIVE, ABSOLUTE = 1e-5, 1e-7
"""For deterministic numbers, which move only with rounding and iteration counts."""

Rows: TypeAlias = dict[str, dict[str, Any]]


def differences(expected: Rows, found: Rows) -> Iterator[str]:
    for name in expected | found:
        if name not in found or name not in expected:
            yield f"{name}: {'no longer judged' if name in expected else 'a new claim, with nothing expected'}"
            continue
        old, new = expected[name], found[name]
        # A broken run must not excuse itself with a large error bar of its own.
        spread = math.hypot(old["error"], min(3 * old["error"], new["error"]))
        tolerance = margin(spread, 2 * new["degrees_of_freedom"], CONFIDENCE) + RELATIVE * abs(old["value"]) + ABSOLUTE
        if old["verdict"] != new["verdict"] or not abs(new["value"] - old["value"]) <= tolerance:
            yield f"{name}: was {_show(old)}, now {_show(new)}; the tolerance is {tolerance:.2g}"


def _show(row: dict[str, Any]) -> str:
    return f"{row['value']:.7g} ± {row['error']:.2g} ({row['verdict']})"


def main(claims: str, expected_file: str) -> None:
    with Path(expected_file).open(encoding="utf-8", newline="") as file:
        rows = [row | {key: float(row[key]) for key in ("value", "error")} for row in csv.DictReader(file)]
    expected, found = (
        {f"{row['paper']}/{row['claim']}": row for row in table}
        for table in (rows, parquet.read(Path(claims)).to_dict("records"))
    )
    if changes := list(differences(expected, found)):
        advice = "If that is intended, `snakemake expect` records the new results."
        raise EconoiseError("\n  ".join([f"{len(changes)} claims changed:", *changes]) + f"\n{advice}")
    print(f"All {len(found)} verdicts and numbers are as expected.")
