"""How much memory local jobs may take together."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

_SHARE = 0.85


def _limits(root: Path) -> Iterator[int]:
    """The machine's, and those of the control groups around this process, as in a container or on a login node."""
    yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with contextlib.suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            for folder in (own := Path(group.lstrip("/")), *own.parents):
                with contextlib.suppress(OSError, ValueError):
                    yield int((root / "sys/fs/cgroup" / controllers / folder / name).read_text())


def memory_mb(root: Path = Path("/")) -> int:
    return int(_SHARE * min(_limits(root)) / 1e6)
