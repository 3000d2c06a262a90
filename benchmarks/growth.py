"""How time and memory grow with a study, measured on the workflow's own steps as separate processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from econoise.store import shards
from econoise.studies.grid import Grid
from econoise.studies.project import load_project
from econoise.studies.study import check_study


def step(*arguments: object) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-m", "econoise.steps", *map(str, arguments)]) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The step failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / 1e3


def job(folder: Path, replicates: int, **parameters: Any) -> tuple[float, float]:
    values = {"experiment": "lattice_densities", "parameters": parameters, "replicates": replicates}
    grid = Grid.of(check_study(values, "growth"), 1e9)
    grid.write(folder)
    shard = shards.path(folder, grid.jobs[0].name)
    seconds, megabytes = zip(*(step("simulate", grid.file(folder), shard) for _ in range(3)), strict=True)
    return statistics.median(seconds), statistics.median(megabytes)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        start, _ = job(folder, 1, size=8, steps=1)
        base = {"replicates": 10, "size": 100, "steps": 1000}
        print(f"A job takes {start:.1f} s to start; that is left out below.\n")
        print("| lattice job | seconds | ratio | peak MB |\n|---|---|---|---|")
        changes = {"replicates": {"replicates": 100}, "steps": {"steps": 10_000}, "sites": {"size": 316}}
        first, megabytes = job(folder, **base)
        print(f"| 10 runs, 1000 steps, L = 100 | {first - start:.1f} | 1 | {megabytes:.0f} |")
        for label, change in changes.items():
            seconds, megabytes = job(folder, **base | change)
            print(
                f"| 10× the {label} | {seconds - start:.1f} | "
                f"{(seconds - start) / (first - start):.1f} | {megabytes:.0f} |"
            )

        study = load_project({"preset": "paper"}).studies["swailem", "correlations_30"]
        grid = Grid.of(study, 900)
        grid.write(folder)
        subprocess.run([sys.executable, "-m", "benchmarks.stand_in_shards", grid.file(folder)], check=True)
        print(f"\nAggregating {len(grid.jobs)} shards of {study.replicates:,} runs (scaled copies of one real run):")
        seconds, megabytes = step("aggregate", grid.file(folder))
        size = sum(path.stat().st_size for path in folder.glob("*.parquet"))
        print(f"{size / 1e6:.0f} MB of Parquet in {seconds:.1f} s, peak {megabytes:.0f} MB")
