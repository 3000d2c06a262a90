"""Starting Snakemake on the packaged workflow."""

import shutil
import sys
from collections.abc import Sequence

from econoise.errors import InputError
from econoise.studies.project import ROOT


def snakemake_command(slurm: bool, arguments: Sequence[str]) -> list[str]:
    if slurm and not shutil.which("sbatch"):
        raise InputError("--slurm needs Slurm's sbatch, which is not on the PATH. Run this on a login node.")
    # The profile is named by its path, so that a folder called profiles where the user works cannot replace it.
    profile = ROOT / "profiles" / ("slurm" if slurm else "default")
    chosen = [] if any(a.startswith("--workflow-profile") for a in arguments) else [f"--workflow-profile={profile}"]
    return [sys.executable, "-P", "-m", "snakemake", f"--snakefile={ROOT / 'Snakefile'}", *chosen, *arguments]
