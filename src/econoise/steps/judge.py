"""Step: judge one paper's claims from its studies."""

import importlib
from pathlib import Path

import pyarrow as pa

from econoise.kit.claims import Claim
from econoise.kit.results import Result
from econoise.store import parquet


def main(target: str, modules: str, changed: str) -> None:
    """`target` lies in the paper's folder. The other two are lists of names, joined by commas."""
    folder = Path(target).parent
    claims = [
        claim
        for module in modules.split(",")
        for claim in vars(importlib.import_module(f"econoise.papers.{module}")).values()
        if isinstance(claim, Claim)
    ]
    results = {name: Result(folder / name) for claim in claims for name in claim.studies}
    rows = [{"paper": folder.name, **claim.judge(results, set(changed.split(",")))} for claim in claims]
    studies = {name: result.study for name, result in results.items()}
    with parquet.writer(Path(target), {"kind": "claims", "studies": studies}) as append:
        append(pa.Table.from_pylist(rows))
