"""Overlays: small files that change some of the papers' studies. The presets are overlays too."""

from pathlib import Path
from typing import Any, TypeAlias

from econoise import experiments
from econoise.errors import InputError, suggestion
from econoise.studies.validation import brief
from econoise.studies.yaml_input import read_yaml

Studies: TypeAlias = dict[str, dict[str, dict[str, Any]]]
"""Studies as written, by paper and name."""

EVERY = "every"


def apply_overlay(studies: Studies, path: Path) -> Studies:
    """The overlay is keyed by paper, then by study or `every`, then as a study is."""
    changed = {paper: dict(own) for paper, own in studies.items()}
    try:
        for paper, changes in _section(read_yaml(path), "", list(studies)).items():
            changes = _section(changes, f"{paper}.", [EVERY, *studies[paper]])
            for name in sorted(changes, key=lambda name: name != EVERY):
                where = f"{paper}.{name}."
                change = _section(changes[name], where, ["parameters", "sweep", "replicates", "seed"])
                _section(change.get("parameters", {}), f"{where}parameters.")
                if name == EVERY:
                    changed[paper] = _change_every(changed[paper], change, where)
                else:
                    changed[paper][name] = _change(changed[paper][name], change, where)
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None
    return changed


def _section(values: Any, where: str, known: list[str] | None = None) -> dict[str, Any]:
    if not isinstance(values, dict):
        raise InputError(f"{where.rstrip('.') or 'the file'}: expected keys with values, not {brief(values)}.")
    for key in values:
        if known and key not in known:
            raise InputError(f"{where}{key}: unknown key. {suggestion(key, known)}")
    return values


def _swept(study: dict[str, Any]) -> set[str]:
    grids = study.get("sweep") if isinstance(study.get("sweep"), list) else [study.get("sweep")]
    return {key for grid in grids or [] if isinstance(grid, dict) for key in grid}


def _change(study: dict[str, Any], change: dict[str, Any], where: str) -> dict[str, Any]:
    """Parameters and sweeps are merged key by key; a sweep that is a list of grids is replaced whole."""
    merged = study | change
    for part in ("parameters", "sweep"):
        if isinstance(study.get(part), dict) and isinstance(change.get(part), dict):
            merged[part] = study[part] | change[part]
    if hidden := _swept(merged) & set(change.get("parameters", {})):
        raise InputError(f"{where}parameters.{min(hidden)}: this study sweeps it, so change it under sweep.")
    return merged


def _change_every(studies: dict[str, Any], change: dict[str, Any], where: str) -> dict[str, Any]:
    """A parameter changes in each study that has it and does not sweep it."""
    if "sweep" in change:
        raise InputError(f"{where}sweep: a sweep belongs to one study; name that study.")
    fixed = {
        name: set(experiments.get(study["experiment"]).parameters.model_fields) - _swept(study)
        for name, study in studies.items()
    }
    parameters = _section(change.get("parameters", {}), f"{where}parameters.", sorted(set().union(*fixed.values())))
    return {
        name: _change(study, change | {"parameters": {k: parameters[k] for k in parameters if k in fixed[name]}}, where)
        for name, study in studies.items()
    }
