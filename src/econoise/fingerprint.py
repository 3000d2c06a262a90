"""Content hashes of modules together with all that they import from this package.

Neither Snakemake nor Numba notices an edit to an imported module, so both are keyed by these hashes.
Imports are read from the source, those inside functions too; nothing is imported.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

_SOURCES = Path(__file__).parent.parent
_IMPORT = re.compile(r"^[ \t]*(?:from (econoise[\w.]*) import (\([^)]*\)|.*)|import (econoise[\w.]*))", re.M)


@cache
def _source(module: str) -> bytes | None:
    stem = _SOURCES.joinpath(*module.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return path.read_bytes()
    return None


@cache
def _imports(module: str) -> frozenset[str]:
    found = set()
    for parent, names, whole in _IMPORT.findall((_source(module) or b"").decode()):
        found |= {whole} if whole else {parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))}
    # The top-level package only re-exports the public API, which would make everything depend on everything.
    return frozenset(name for name in found - {"econoise"} if _source(name) is not None)


def dependencies(*modules: str) -> set[str]:
    """The given modules and every module of the package that they reach."""
    reached, pending = set(), set(modules)
    while pending:
        reached |= pending
        pending = {name for module in pending for name in _imports(module)} - reached
    return reached


@cache
def fingerprint(*modules: str) -> str:
    """A hash that changes whenever any of `dependencies(*modules)` is edited."""
    digest = hashlib.sha256()
    for module in sorted(dependencies(*modules)):
        digest.update(module.encode() + b"\0" + (_source(module) or b"") + b"\0")
    return digest.hexdigest()[:16]
