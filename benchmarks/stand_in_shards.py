"""Write all the shards of a one-point grid from a single real run, to measure aggregation at full size."""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from econoise.kit.experiments import Experiment
from econoise.steps import simulate
from econoise.store import shards
from econoise.studies.grid import Grid

run, made = Experiment.run, []


def scaled(experiment: Experiment, points: Any, rng: np.random.Generator) -> list[Any]:
    """Exact copies would compress far better than real runs do."""
    made[:] = made or run(experiment, points, rng)
    tables = {name: {key: np.asarray(value) for key, value in table.items()} for name, table in made[0].items()}
    for table in tables.values():
        table |= {key: own * rng.uniform(1, 2, own.shape) for key, own in table.items() if own.dtype == float}
    return [tables]


Experiment.run = scaled
path = Path(sys.argv[1])
for job in Grid.read(path).jobs:
    simulate.main(str(path), str(shards.path(path.parent, job.name)))
