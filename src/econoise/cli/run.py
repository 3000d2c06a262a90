"""`econoise run`: one study through the workflow."""

import json
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TimeElapsedColumn

from econoise.atomic import write_text
from econoise.store import out_folder
from econoise.cli.launch import snakemake_command
from econoise.cli.plan import duration, slurm_batch_seconds
from econoise.errors import EconoiseError
from econoise.steps import lock, logs
from econoise.studies.grid import Grid
from econoise.studies.project import OWN, read_settings, single_study
from econoise.studies.study import read_study


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def run_study(
    path: Path, out: Path, cores: int | None, slurm: bool, batch_seconds: float | None, extra: Sequence[str]
) -> None:
    study = read_study(path)
    settings = read_settings({"stored_study": "study.json", "batch_seconds": batch_seconds})
    project = single_study(study, settings)
    cores_option = [f"--{'local-cores' if slurm else 'cores'}={cores}"] if cores else []
    command = snakemake_command(slurm, ["--configfile=settings.json", *cores_option, *extra])
    tables = [Path(table) for table in project.tables(OWN, OWN)]
    plots = [Path("figures", OWN, OWN, f"plot.{suffix}") for suffix in ("png", "pdf")]
    out_folder.check_free(out, [file.name for file in tables + plots])

    work = out_folder.work_folder(out)
    lock.hold(work)
    lock.wait_for(work / "results" / OWN)
    for table in tables:
        if not out_folder.is_ours(work / table):  # Damaged since it was made; its shards can remake it.
            (work / table).unlink(missing_ok=True)
    write_text(work / "study.json", json.dumps(study.description))
    write_text(work / "settings.json", settings.model_dump_json(exclude_none=True))

    folder = work / project.folder(OWN, OWN)
    grid = Grid.resumed(study, folder, batch_seconds, slurm_batch_seconds() if slurm else None)
    runs, jobs = counted(len(study.points) * study.replicates, "run"), counted(len(grid.jobs), "job")
    print(f"{study.experiment.name}: {runs} in {jobs}, about {duration(grid.seconds)} on one core.")
    started = time.time()
    with (work / "snakemake.log").open("w") as log:
        process = subprocess.Popen(command, cwd=work, stdout=log, stderr=subprocess.STDOUT)
        try:
            _show_progress(lambda: process.poll() is None, grid, folder)
        finally:
            process.wait()
    if process.returncode:
        raise EconoiseError(_failure(logs.messages(work / "results" / OWN / "logs", started), work / "snakemake.log"))
    if {"-n", "--dry-run"} & set(extra):
        print((work / "snakemake.log").read_text())
        return
    out_folder.publish([work / file for file in tables + plots], out)
    print("Wrote", *(f"  {out / file.name}" for file in tables + plots), sep="\n")


def _show_progress(running: Callable[[], bool], grid: Grid, folder: Path) -> None:
    """A bar on a terminal; elsewhere a line whenever a job ends."""
    console, shown = Console(stderr=True), 0
    columns = ("{task.completed} of {task.total} jobs", BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("", total=len(grid.jobs))
        while running():
            time.sleep(0.2)
            try:
                since = grid.file(folder).stat().st_mtime
                done = sum(shard.stat().st_mtime >= since for shard in folder.glob("shards/*.parquet"))
            except OSError:
                continue
            progress.update(task, completed=done)
            if done != shown and not console.is_terminal:
                console.print(f"{done} of {len(grid.jobs)} jobs done")
            shown = done


def _failure(said: str, snakemake_log: Path) -> str:
    """What the failed jobs said or, if none said anything, the end of Snakemake's own log."""
    text = said or "\n".join(snakemake_log.read_text().splitlines()[-15:])
    cause = text.removeprefix("Error: ") or "The run stopped without a message; the disk may be full."
    return f"{cause}\nFinished jobs are kept, and the same command resumes. The full log is {snakemake_log}."
