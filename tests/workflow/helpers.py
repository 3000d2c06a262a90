"""A project whose experiment compiles nothing, and can be told to wait, fail or swell."""

import subprocess
import sys
import time

import yaml

ECONOISE = [sys.executable, "-m", "econoise.cli"]
EXPERIMENTS = '''\
import os, pathlib, signal, time
import numpy as np
from econoise import ComputationError
from econoise.kit.experiments import Cost, Parameters, Table, Tables, experiment, parameter

HOME = pathlib.Path(__file__).parent.parent

class Toy(Parameters):
    size: int = parameter(1, "A number.")
    act: str = parameter("", "What to do.")
    megabytes: float = parameter(0, "The estimate.")

    def cost(self):
        return Cost(1, 100, 1e6 * self.megabytes)

    def remarks(self):
        return ["It is odd."] if self.act == "odd" else []

@experiment({"draws": Table("Draws.", {"x": "One."}), "odd": Table("Odd.", {"x": "One."}, warning="{count} are odd.")})
def toy(p: Toy, rng: np.random.Generator) -> Tables:
    """One random number."""
    x = rng.random()
    with open(HOME / "calls", "a") as calls:
        print(os.getpid(), x, file=calls)
    while (HOME / f"hold-{p.size}").exists():
        time.sleep(0.05)
    if p.act == "alone":
        (HOME / "busy").touch(exist_ok=False)
        time.sleep(0.5)
        (HOME / "busy").unlink()
    if p.act == "fail":
        raise ComputationError("It diverged. Lower size.")
    if p.act == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if p.act == "swell":
        held = np.ones(10**8)
        time.sleep(60)
    return {"draws": {"x": x}, "odd": {"x": [x] if p.act == "odd" else []}}
'''


class Toy:
    def __init__(self, folder):
        self.folder, self.study, self.out = folder, folder / "study.yaml", folder / "out"
        for name, text in {"code/experiments.py": EXPERIMENTS, "config/toy.yaml": ""}.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)
        self.set()

    def set(self, sizes=(1, 2), replicates=2, **parameters):
        """The study file, and a paper of that one study."""
        study = {"experiment": "toy", "parameters": parameters, "sweep": {"size": [*sizes]}, "replicates": replicates}
        self.study.write_text(yaml.safe_dump(study))
        paper = {"title": "Toy", "studies": {"draws": study}, "figures": {"fig01": {"studies": ["draws"]}}}
        (self.folder / "config/toy.yaml").write_text(yaml.safe_dump(paper))

    def command(self, *options):
        return ["run", self.study, "--out", self.out, "--project", self.folder, *options]

    def run(self, *options, **keys):
        return cli(*self.command(*options), **keys)

    def calls(self):
        """The process and the number of each run that has begun."""
        path = self.folder / "calls"
        return [tuple(line.split()) for line in path.read_text().splitlines()] if path.exists() else []

    def hold(self, size):
        """Runs of this size wait until the file is deleted."""
        (path := self.folder / f"hold-{size}").touch()
        return path


def start(*arguments, **keys):
    keys = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | keys
    return subprocess.Popen([*ECONOISE, *map(str, arguments)], **keys)


def finish(process, fails=False):
    try:
        said = process.communicate(timeout=300)[0]
    finally:
        process.kill()
    assert bool(process.returncode) == fails, said
    assert "Traceback" not in said, said
    return said


def cli(*arguments, fails=False, **keys):
    return finish(start(*arguments, **keys), fails)


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.05)
    return found


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
