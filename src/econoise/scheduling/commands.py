"""The shell function `step NAME ARGUMENT ...`, with which rules run the module econoise.steps.NAME.

Paths stay out of the rules themselves, or moving the environment would rerun them all.
"""

import contextlib
import shlex
import sys
from pathlib import Path

from econoise.scheduling import client


def step_function(server: str | None = None, in_conda: bool = False) -> str:
    """What precedes a rule's command."""
    python = f"PYTHONPATH={shlex.quote(str(_package_alone()))} python" if in_conda else shlex.quote(sys.executable)
    body = f'{python} -P -m econoise.steps "$@"'
    if server:
        served = shlex.join([sys.executable, "-IS", client.__file__, server])
        body = f'local s=0; {served} "$@" || s=$?; [ $s = {client.NO_SERVER} ] || return $s; {body}'
    return f"set -euo pipefail; step() {{ {body}; }}; "


def _package_alone() -> Path:
    """A folder that holds this very econoise, and none of the libraries that may be installed beside it."""
    link, package = Path(".snakemake", "package", "econoise").absolute(), Path(__file__).resolve().parent.parent
    if link.resolve() != package:
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        with contextlib.suppress(FileExistsError):
            link.symlink_to(package)
    return link.parent
