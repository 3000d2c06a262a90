"""A project's studies share their calls when all is asked for, and not when one figure is."""

import yaml

import econoise
from tests.workflow.helpers import cli

EXPERIMENT = '''\
import pathlib
from collections.abc import Sequence
from econoise.kit.experiments import Cost, Parameters, Table, experiment, parameter

class Scaled(Parameters):
    size: int = parameter(1, "A number.")

    def cost(self):
        return Cost(0.1, 100, shared_seconds=3)

@experiment({"draws": Table("Draws.", {"x": "One."})}, lanes=("size",))
def scaled(points: Sequence[Scaled], rng):
    """Multiples of one random number."""
    with open(pathlib.Path(__file__).parent.parent / "calls", "a") as calls:
        print(*(p.size for p in points), file=calls)
    x = rng.random()
    return [{"draws": {"x": p.size * x}} for p in points]
'''


def test_only_a_whole_run_is_pooled_and_the_pool_leaves_nothing_behind(tmp_path):
    studies = {
        f"s{size}": {"experiment": "scaled", "parameters": {"size": size}, "replicates": 2} for size in (1, 2, 3)
    }
    paper = {"title": "Toy", "studies": studies, "figures": {name: {"studies": [name]} for name in studies}}
    for name, text in {"code/experiments.py": EXPERIMENT, "config/toy.yaml": yaml.safe_dump(paper)}.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    results = tmp_path / "results/standard/toy"

    cli("reproduce", "--project", tmp_path, "results/standard/toy/s1/draws.parquet")
    assert (tmp_path / "calls").read_text() == "1\n1\n"
    for study in studies.values():
        study["replicates"] = 3
    (tmp_path / "config/toy.yaml").write_text(yaml.safe_dump(paper))
    cli("reproduce", "--project", tmp_path)
    assert sorted((tmp_path / "calls").read_text().splitlines()[2:]) == ["1 2 3", "2 3", "2 3"]
    assert sorted(path.name for path in results.iterdir()) == [*studies]
    first, third = (econoise.load(results / name)["draws"]["x"] for name in ("s1", "s3"))
    assert first.nunique() == 3
    assert list(third) == list(3 * first)
    assert "Nothing to be done" in cli("reproduce", "--project", tmp_path)
