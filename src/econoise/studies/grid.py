"""Cutting a study into jobs of about equal cost."""

import hashlib
import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from econoise import experiments
from econoise.atomic import write_text
from econoise.fingerprint import fingerprint
from econoise.studies.study import Study

_MOST_LANES = 128
_MOST_JOBS = 5000
_RUN_SECONDS = 1.5e-4
"""Seeding and storing one run."""
_PROCESS_BYTES = 4e8


@dataclass
class Job:
    work: list[tuple[int, int, int]] = field(default_factory=list)
    """A group of points, and its replicates from the first up to but not including the last."""
    seconds: float = 0
    memory_mb: int = 0


@dataclass(frozen=True)
class Grid:
    key: str
    """A hash of the study and of the code that runs it."""
    study: dict[str, Any]
    code: str
    groups: list[list[int]]
    """Points that are computed together, as lanes."""
    jobs: list[Job]
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, study: Study, batch_seconds: float | None = None) -> Self:
        """By default jobs are long enough to repay their start, and short enough to share among cores."""
        together: dict[str, list[int]] = {}
        for index, point in enumerate(study.points):
            together.setdefault(point.model_dump_json(exclude=set(study.experiment.lanes)), []).append(index)
        groups = [g[i : i + _MOST_LANES] for g in together.values() for i in range(0, len(g), _MOST_LANES)]
        costs = [[study.costs[index] for index in group] for group in groups]
        seconds = [c[0].shared_seconds + sum(cost.seconds + _RUN_SECONDS for cost in c) for c in costs]
        total = study.replicates * sum(seconds)
        limit = max(batch_seconds or min(max(total / 6, 12), 120), total / _MOST_JOBS)
        share = total / math.ceil(total / limit)

        jobs = [Job()]
        for group, each in enumerate(seconds):
            memory_mb = math.ceil((_PROCESS_BYTES + sum(cost.memory_bytes for cost in costs[group])) / 1e6)
            done = 0
            while done < study.replicates:
                if jobs[-1].work and jobs[-1].seconds + each / 2 > share:
                    jobs.append(Job())
                job = jobs[-1]
                count = min(max(1, round((share - job.seconds) / each)), study.replicates - done)
                job.work.append((group, done, done + count))
                job.seconds, job.memory_mb = job.seconds + count * each, max(job.memory_mb, memory_mb)
                done += count

        code = fingerprint(study.experiment.function.__module__, "econoise.steps.simulate")
        key = hashlib.sha256(json.dumps([study.description, code]).encode()).hexdigest()[:16]
        return cls(key, study.description, code, groups, jobs, study.remarks)

    @property
    def seconds(self) -> float:
        return sum(job.seconds for job in self.jobs)

    @property
    def layout(self) -> str:
        """A hash of how the runs are dealt out to jobs."""
        return hashlib.sha256(json.dumps([job.work for job in self.jobs]).encode()).hexdigest()[:16]

    def file(self, folder: Path) -> Path:
        """The key is in the name, so a changed study reruns even where Snakemake has no record of the old."""
        return folder / f"grid-{self.key}.json"

    def or_stored(self, folder: Path) -> Self:
        """Keep the jobs of an earlier start, so that moving between cluster and laptop reruns nothing."""
        try:
            stored = json.loads(self.file(folder).read_bytes())
            return type(self)(**stored | {"jobs": [Job(**job) for job in stored["jobs"]]})
        except (OSError, ValueError):
            return self

    def write(self, folder: Path) -> None:
        """Write the grid, and delete what belonged only to an earlier one."""
        write_text(self.file(folder), json.dumps(asdict(self)))
        shards = {folder / "shards" / f"{index}.parquet" for index in range(len(self.jobs))}
        tables = {folder / f"{name}.parquet" for name in experiments.of(self.study).tables}
        found = {path for pattern in ("grid-*.json", "shards/*.parquet", "*.parquet") for path in folder.glob(pattern)}
        for old in found - {self.file(folder), *shards, *tables}:
            old.unlink()
