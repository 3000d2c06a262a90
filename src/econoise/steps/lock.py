"""One run at a time in a results folder.

The operating system drops this lock when its holder dies, so a killed run needs no `snakemake --unlock`.
"""

import contextlib
import fcntl
import os
from pathlib import Path

from econoise.errors import InputError


def hold(folder: Path) -> None:
    """Lock `folder` for as long as this process lives."""
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder / ".lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(f"Another run is writing to {folder}. Wait for it to end, or stop it.") from None
    except OSError:
        pass  # Some cluster file systems have no locks. Writes are atomic all the same.


def wait_for(folder: Path) -> None:
    """Return once nothing holds `folder`, such as a Snakemake that outlived the command which started it."""
    with contextlib.suppress(OSError), (folder / ".lock").open("r+") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print(f"Waiting for an earlier run in {folder} to end.", flush=True)
            fcntl.flock(file, fcntl.LOCK_EX)
