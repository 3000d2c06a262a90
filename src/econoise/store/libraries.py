"""The versions of the libraries behind a result."""

import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata


@cache
def versions() -> dict[str, str]:
    names = ("llvmlite", "numba", "numpy", "pyarrow", "scipy")
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}


def joined(records: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """Where runs were made with several versions of a library, all are named."""
    found: dict[str, set[str]] = {}
    for record in records:
        for name, version in record.items():
            found.setdefault(name, set()).add(version)
    return {name: ", ".join(sorted(each)) for name, each in found.items()}
