# The files and resources of each study's jobs.

import math

QUICK_SECONDS = 20


def grid_of(wildcards):
    return grids[wildcards.paper, wildcards.study]


def grid_file(wildcards):
    return str(grid_of(wildcards).file(project.folder(wildcards.paper, wildcards.study)))


def shards(wildcards):
    folder = project.folder(wildcards.paper, wildcards.study)
    return [f"{folder}/shards/{job}.parquet" for job in range(len(grid_of(wildcards).jobs))]


def quick_studies():
    """A pattern for the studies that end sooner than a scheduler would start them."""
    slow = {study for (_, study), grid in grids.items() if grid.seconds > QUICK_SECONDS or study == OWN}
    return "|".join(sorted({study for _, study in grids} - slow)) or "-"


def memory_mb(wildcards, attempt):
    return 2**attempt * grid_of(wildcards).jobs[int(wildcards.job)].memory_mb


def minutes(wildcards, attempt):
    """Three times the estimate, since nodes differ, and five minutes to start and compile."""
    return 2 ** (attempt - 1) * math.ceil(5 + 3 * grid_of(wildcards).jobs[int(wildcards.job)].seconds / 60)
