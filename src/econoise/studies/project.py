"""Everything that one invocation of the workflow is asked to make: studies, figures and claims."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from pydantic import Field

from econoise.kit.experiments import Strict
from econoise.studies.grid import Grid
from econoise.studies.overlay import apply_overlay
from econoise.studies.study import Study, check_study
from econoise.studies.validation import validate
from econoise.studies.yaml_input import read_yaml

_PACKAGE = Path(__file__).resolve().parent.parent
ROOT = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parent.parent
"""Where the Snakefile, workflow/, config/ and profiles/ are: inside an installed wheel, or in the clone."""

Preset: TypeAlias = Literal["smoke", "standard", "paper"]
PRESETS = get_args(Preset)
PAPERS = ("vilar", "valenti", "park", "swailem", "beyond")
OWN = "own"
"""The label, paper and study name under which a user's single study runs."""


class Settings(Strict):
    """The keys of `--config`."""

    preset: Preset = "standard"
    overlay: str | None = None
    seed: int | None = Field(None, ge=0)
    batch_seconds: float | None = Field(None, gt=0)
    stored_study: str | None = None
    """Internal: the description that `econoise run` has checked and written as JSON."""


class Drawing(Strict):
    plot: str
    studies: tuple[str, ...]


class Paper(Strict):
    """A file in config/."""

    title: str
    citation: str
    claims: tuple[str, ...] = ()
    studies: dict[str, dict[str, Any]]
    figures: dict[str, Drawing]
    movies: dict[str, Drawing] = Field(default_factory=dict)

    @property
    def main_studies(self) -> list[str]:
        """All but those that only the optional movies need."""
        filmed, drawn = ({s for d in kind.values() for s in d.studies} for kind in (self.movies, self.figures))
        return [study for study in self.studies if study not in filmed - drawn]


@dataclass(frozen=True)
class Project:
    settings: Settings
    label: str
    """The folder name under results/ and figures/: the preset, with the overlay and seed if any."""
    papers: dict[str, Paper]
    studies: dict[tuple[str, str], Study]
    changed: set[tuple[str, str]]
    """Studies whose parameters are not those that the claims are about."""

    def folder(self, paper: str, study: str) -> Path:
        return Path("results", self.label, paper, study)

    def tables(self, paper: str, *studies: str) -> list[str]:
        return [
            str(self.folder(paper, study) / f"{table}.parquet")
            for study in studies
            for table in self.studies[paper, study].experiment.tables
        ]

    @property
    def main_studies(self) -> list[tuple[str, str]]:
        return [(name, study) for name, paper in self.papers.items() for study in paper.main_studies]

    def grids(self, default_seconds: float | None = None) -> dict[tuple[str, str], Grid]:
        asked = self.settings.batch_seconds
        grids = {key: Grid.of(study, asked or default_seconds) for key, study in self.studies.items()}
        return grids if asked else {key: grid.or_stored(self.folder(*key)) for key, grid in grids.items()}


def read_paper(name: str) -> Paper:
    path = ROOT / "config" / f"{name}.yaml"
    return validate(Paper, read_yaml(path), lambda key: f"{path}: {key}")


def read_settings(config: Mapping[str, Any]) -> Settings:
    return validate(Settings, dict(config), str)


def load_project(config: Mapping[str, Any]) -> Project:
    settings = read_settings(config)
    if settings.stored_study:
        stored = json.loads(Path(settings.stored_study).read_bytes())
        return single_study(check_study(stored, settings.stored_study), settings)
    papers = {name: read_paper(name) for name in PAPERS}
    as_published = {name: paper.studies for name, paper in papers.items()}
    label, source = str(settings.preset), ROOT / "config" / "presets" / f"{settings.preset}.yaml"
    written = apply_overlay(as_published, source)
    if settings.preset != "smoke":  # Only that preset departs from the papers.
        as_published = written
    if settings.overlay:
        source = Path(settings.overlay)
        written = apply_overlay(written, source)
        label += "-" + re.sub(r"[^\w.-]", "_", source.stem)
    seed = {} if settings.seed is None else {"seed": settings.seed}
    label += f"+seed{settings.seed}" if seed else ""

    studies, changed = {}, set()
    for paper, own in written.items():
        for name, values in own.items():
            study = studies[paper, name] = check_study(values | seed, f"{source}: {paper}.{name}")
            if any(values.get(part) != as_published[paper][name].get(part) for part in ("parameters", "sweep")):
                published = check_study(as_published[paper][name], f"{paper}.{name}")
                changed |= {(paper, name)} if published.points != study.points else set()
    return Project(settings, label, papers, studies, changed)


def single_study(study: Study, settings: Settings) -> Project:
    plot = Drawing(plot="econoise.plots.overview.figure", studies=(OWN,))
    paper = Paper(title="Your study", citation="", studies={OWN: study.description}, figures={"plot": plot})
    return Project(settings, OWN, {OWN: paper}, {(OWN, OWN): study}, set())
