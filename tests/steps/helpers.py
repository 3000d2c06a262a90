"""The workflow's steps, called in this process."""

from econoise.steps import aggregate, simulate
from econoise.store import shards
from econoise.studies.grid import Grid
from econoise.studies.study import check_study

SNR = {
    "experiment": "competition_snr",
    "parameters": {"periods": 8},
    "sweep": {"noise": [1e-6, 1e-3], "offset": [-0.01, 0]},
    "replicates": 3,
}


def simulated(folder, study=SNR, seconds=1e-9):
    """The grid, and the number of runs that had to be made."""
    grid = Grid.resumed(check_study(study, ""), folder, seconds)
    grid.write(folder)
    unfinished = grid.unfinished(folder)
    for job in unfinished:
        simulate.main(str(grid.file(folder)), str(shards.path(folder, job.name)))
    return grid, sum(len(points) * (last - first) for job in unfinished for points, first, last in job.work)


def tables(folder, grid):
    """Each one's bytes."""
    aggregate.main(str(grid.file(folder)))
    return {path.name: path.read_bytes() for path in folder.glob("*.parquet")}
