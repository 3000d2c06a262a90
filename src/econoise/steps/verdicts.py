"""Step: join the papers' verdicts into one table, and write the summary that ends a run."""

from collections import Counter
from pathlib import Path

import pyarrow as pa

from econoise.atomic import write_text
from econoise.kit.claims import VERDICTS
from econoise.store import parquet


def main(target: str, summary: str, *parts: str) -> None:
    rows, studies = [], {}
    lines = [f"{'':10}" + "".join(f"{verdict:>12}" for verdict in VERDICTS)]
    for part in map(Path, parts):
        with parquet.reader(part) as (file, description):
            own, studies[part.parent.name] = file.read().to_pylist(), description["studies"]
        counts = Counter(row["verdict"] for row in own)
        lines.append(f"{part.parent.name:10}" + "".join(f"{counts[verdict]:12}" for verdict in VERDICTS))
        rows += own
    with parquet.writer(Path(target), {"kind": "claims", "studies": studies}) as append:
        append(pa.Table.from_pylist(rows))
    write_text(Path(summary), "\n".join(lines) + "\n")
