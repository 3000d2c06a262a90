"""Every experiment's memory estimate against the measured peak of its job.

Each starts from its starter study. Every parameter that sets a size is then made ten times as large, and further
tenfold for as long as a run stays short, so that a missing term shows beside the 400 MB allowed for a process.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import yaml

from benchmarks.growth import step
from econoise import InputError, experiments
from econoise.cli.catalogue import starter_study
from econoise.store import shards, sweep
from econoise.studies.grid import Grid
from econoise.studies.study import check_study

LENGTHS = ("duration", "steps", "periods", "cycles", "lags", "effort")
SIDES = ("size", "system_size", "points")
"""The work grows as their square."""
SHORT_SECONDS, MOST_MB, NOISE_MB = 2, 2000, 40

Study = dict[str, Any]


def epidemic(factor: float) -> Study:
    """The states of the master equation grow with a model's rates, not with a parameter of the method."""
    size = round(40 * factor**0.5)
    rates = {"S + I -> 2 I": 2 / size, "I -> 0": 1, "0 -> S": size, "S -> 0": 1}
    reactions = [{"equation": equation, "rate": rate} for equation, rate in rates.items()]
    return {"parameters": {"species": {"S": size // 2, "I": size // 2}, "reactions": reactions, "extinction_of": "I"}}


def enlargements(name: str, usual: Study) -> Iterator[tuple[str, Callable[[float], Study]]]:
    own = usual["parameters"]
    for key in (key for key in LENGTHS + SIDES if isinstance(own.get(key), int | float) and own[key]):
        power = 0.5 if key in SIDES else 1
        yield key, lambda f, key=key, power=power: {"parameters": own | {key: round(own[key] * f**power)}}
    if "lattice" in own:
        side, power = own["lattice"]["size"], 1 / own["lattice"]["dimensions"]
        yield "sites", lambda f: {"parameters": sweep.with_values(own, {"lattice.size": round(side * f**power)})}
    if lane := next((key for key in experiments.get(name).lanes if isinstance(own.get(key), float) and own[key]), None):
        others = {key: value for key, value in own.items() if key != lane}
        values = [own[lane] * (1 - n / 1000) for n in range(100)]
        yield "lanes", lambda f: {"parameters": others, "sweep": {lane: values[: int(f)]}}
    if name == "network_extinction_time":
        yield "states", epidemic


def measured(grid: Grid) -> tuple[float, float]:
    """Megabytes, planned and at the peak."""
    with tempfile.TemporaryDirectory() as name:
        grid.write(folder := Path(name))
        return grid.jobs[0].memory_mb, step("simulate", grid.file(folder), shards.path(folder, grid.jobs[0].name))[1]


def cases(name: str) -> Iterator[tuple[str, Grid]]:
    starter = check_study(yaml.safe_load(starter_study(experiments.get(name))), name)
    usual = {"experiment": name, "parameters": starter.points[0].model_dump(mode="json")}
    yield "compiling", (grid := Grid.of(check_study(usual, name), 1e9))
    yield "usual", grid
    for key, enlarged in enlargements(name, usual):
        grids = {}
        for factor in (10**power for power in range(1, 3 if key == "lanes" else 7)):
            try:
                grid = Grid.of(check_study(usual | enlarged(factor), name), 1e9)
            except InputError:
                break
            if grids and (grid.seconds > SHORT_SECONDS or grid.jobs[0].memory_mb > MOST_MB):
                break
            grids[factor] = grid
        for factor in sorted({min(grids), max(grids)} if grids else ()):
            yield f"{key} × {factor:,}", grids[factor]


def main(*names: str) -> None:
    """An estimate is too low if the peak passes it, or grows by more than it does."""
    print("| experiment | case | planned MB | peak MB | |\n|---|---|---|---|---|")
    low = set()
    for name in names or experiments.names():
        usual = (0.0, 0.0)
        for case, grid in cases(name):
            planned, peak = measured(grid)
            usual = (planned, peak) if case in ("compiling", "usual") else usual
            too_low = peak > planned or peak - usual[1] > planned - usual[0] + NOISE_MB
            low |= {name} if too_low else set()
            print(f"| {name} | {case} | {planned} | {peak:.0f} | {'too low' * too_low} |", flush=True)
    if low:
        sys.exit(f"Estimates are too low: {', '.join(sorted(low))}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
