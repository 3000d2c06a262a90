"""A study's grid: all that its jobs need to know, in one file."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from econoise import experiments
from econoise.atomic import write_text
from econoise.fingerprint import fingerprint
from econoise.kit.experiments import Experiment
from econoise.store import shards
from econoise.studies.batches import Job, deal, reuse
from econoise.studies.study import Study


def code_of(experiment: Experiment) -> str:
    """A hash of the code behind an experiment's numbers."""
    return fingerprint(experiment.function.__module__, "econoise.steps.runs")


def _hash(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Grid:
    name: str
    """A hash of the study, its code and its jobs."""
    study: dict[str, Any]
    code: str
    remarks: list[str]
    points: list[str]
    """For each, a hash of all that decides its runs' numbers."""
    batch_seconds: float | None
    jobs: list[Job]
    """First those that were finished for an earlier grid, and then its own, which are named after it."""

    @classmethod
    def of(cls, study: Study, batch_seconds: float | None = None, folder: Path | None = None) -> Self:
        """Runs that are in `folder` already are not planned again."""
        code, seed = code_of(study.experiment), study.description["seed"]
        points = [_hash(study.experiment.name, code, seed, point.model_dump_json()) for point in study.points]
        kept, lacking = reuse(study, points, shards.descriptions(folder) if folder else ())
        own = deal(study, lacking, batch_seconds)
        name = _hash(study.description, code, [(job.name, job.work) for job in kept + own])
        for index, job in enumerate(own):
            job.name = f"{name}-{index}"
        return cls(name, study.description, code, study.remarks, points, batch_seconds, kept + own)

    @classmethod
    def resumed(cls, study: Study, folder: Path, asked: float | None, default: float | None = None) -> Self:
        """The grid in `folder` if it is this study's, since some of its jobs may still be running; or else a new one.

        Unfinished jobs are cut anew only if another length is `asked` for.
        """
        wanted = json.dumps([study.description, code_of(study.experiment)])
        for file in folder.glob("grid-*.json"):
            try:
                grid = cls.read(file)
            except (ValueError, TypeError, KeyError):  # Damaged, or of an earlier release.
                continue
            fits = asked in (None, grid.batch_seconds) or not grid.unfinished(folder)
            if fits and json.dumps([grid.study, grid.code]) == wanted:
                return grid
        return cls.of(study, asked or default, folder)

    @classmethod
    def read(cls, file: Path) -> Self:
        stored = json.loads(file.read_bytes())
        return cls(**stored | {"jobs": [Job(**job) for job in stored["jobs"]]})

    @property
    def experiment(self) -> Experiment:
        return experiments.of(self.study)

    @property
    def seconds(self) -> float:
        return sum(job.seconds for job in self.jobs)

    def unfinished(self, folder: Path) -> list[Job]:
        finished = shards.names(folder)
        return [job for job in self.jobs if job.name not in finished]

    def file(self, folder: Path) -> Path:
        """The hash is in the name, so a changed study reruns even where Snakemake has no record of the old."""
        return folder / f"grid-{self.name}.json"

    def write(self, folder: Path) -> None:
        """Write the grid, and delete an earlier one, with any tables of another experiment."""
        write_text(self.file(folder), json.dumps(self, default=vars))
        tables = {folder / f"{name}.parquet" for name in self.experiment.tables}
        for old in {*folder.glob("grid-*.json"), *folder.glob("*.parquet")} - {self.file(folder), *tables}:
            old.unlink()
