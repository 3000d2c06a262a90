"""What the workflow adds to a simulation: for each replicate, for each point planned, and for a small study."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import yaml

import econoise
from econoise.studies.grid import Grid
from econoise.studies.study import check_study

DECAY = {"species": {"X": 1}, "reactions": [{"equation": "X -> 0", "rate": 1}]}
SMALL = {"experiment": "mean_field", "parameters": {"duration": 100}}


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def whole_command() -> None:
    with tempfile.TemporaryDirectory() as name:
        Path(name, "study.yaml").write_text(yaml.safe_dump(SMALL))
        command = [sys.executable, "-m", "econoise.cli", "run", "study.yaml", "--out", "out"]
        subprocess.run(command, cwd=name, check=True, capture_output=True)


def main() -> None:
    for name, parameters in (("network_extinction_runs", DECAY), ("network_trajectories", DECAY | {"duration": 1})):
        each = seconds(partial(econoise.run, name, parameters, replicates=20_000)) / 20_000
        print(f"A replicate of {name} with one event, up to its table: {1e6 * each:.1f} µs")
    sweep = {"reactions.0.rate": {"from": 1, "to": 2, "points": 20_000}}
    study = {"experiment": "network_trajectories", "parameters": DECAY, "sweep": sweep}
    print(f"Checking and planning 20,000 points: {seconds(lambda: Grid.of(check_study(study, '')), 1):.1f} s")
    print(f"econoise run with next to nothing to simulate, up to its plot: {seconds(whole_command):.1f} s")


if __name__ == "__main__":
    main()
