# The files and resources of each study's jobs, and how they are started.

import math
import warnings

from econoise.scheduling import commands, machine, slurm
from econoise.store import shards
from econoise.studies import pools

QUICK_SECONDS = 20
MACHINE_MB = machine.memory_mb()

# Under --default-resources, Snakemake drops a coroutine of its own, to no harm.
warnings.filterwarnings("ignore", "coroutine 'InputFiles.* was never awaited", RuntimeWarning)

jobs = {(*key, job.name): job for key, grid in grids.items() for job in grid.jobs}
pooled = {(paper, job): study for paper, study, job in jobs if study.startswith(pools.PREFIX)}


def grid_of(wildcards):
    return grids[wildcards.paper, wildcards.study]


def job_of(wildcards):
    return jobs[wildcards.paper, wildcards.study, wildcards.job]


def grid_file(key):
    return str(grids[key].file(project.folder(*key)))


def shard_files(key):
    return [str(shards.path(project.folder(*key), job.name)) for job in grids[key].jobs]


def job_names():
    """A pattern for each grid's own jobs, and for those that it took over if their shards have since been lost.

    No rule makes the other shards, so Snakemake takes them as given.
    """
    own = [rf"{grid.name}-\d+" for grid in grids.values()]
    lost = [
        job.name
        for key, grid in grids.items()
        for job in grid.unfinished(project.folder(*key))
        if not job.name.startswith(grid.name)
    ]
    return "|".join(own + lost) or "-"


def pool_shard(wildcards):
    """A pool makes the runs of many studies, which is a waste if only some files are asked for.

    An input that no rule makes then leaves the job to `simulate`.
    """
    pool = pooled.get((wildcards.paper, wildcards.job), "none")
    shard = shards.path(project.folder(wildcards.paper, pool), wildcards.job)
    whole = all(map(workflow.is_rule, workflow.dag_settings.targets))
    return ancient(str(shard if whole or shard.exists() else shard.with_suffix(".unwanted")))


def clear_pools():
    for paper in project.papers:
        pools.clear(
            {study: grid for (owner, study), grid in grids.items() if owner == paper}, project.folder(paper, "")
        )


def quick_studies():
    """A pattern for the studies that end sooner than a scheduler would start them."""
    slow = {study for (_, study), grid in grids.items() if grid.seconds > QUICK_SECONDS or study == OWN}
    return "|".join(sorted({study for _, study in grids} - slow)) or "-"


def memory_mb(wildcards, attempt):
    return 2**attempt * job_of(wildcards).memory_mb


def minutes(wildcards, attempt):
    """Three times the estimate, since nodes differ, and five minutes to start and compile."""
    return 2 ** (attempt - 1) * math.ceil(5 + 3 * job_of(wildcards).seconds / 60)


def local_mb(*own_jobs):
    """A job that is larger than the machine runs alone."""
    return min(max(job.memory_mb for job in own_jobs), MACHINE_MB)


def define_step(server=None):
    shell.prefix(commands.step_function(server, IN_CONDA).replace("{", "{{").replace("}", "}}"))


define_step()
slurm.install(Path(RESULTS), commands.step_function(in_conda=IN_CONDA))
if "local_mb" not in workflow.global_resources:
    workflow.register_resource("local_mb", MACHINE_MB)


resource_scopes:
    local_mb="local",
