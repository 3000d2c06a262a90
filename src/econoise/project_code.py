"""The Python code of a user's project, and how a mistake in it is reported.

A process works for one project at a time, or for none, and then for our own papers. The workflow's processes
learn which from an environment variable.
"""

import importlib
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from econoise.errors import ComputationError, EconoiseError, InputError, suggestion

VARIABLE = "ECONOISE_PROJECT"
CODE = "code"
"""The project's subfolder whose modules can be imported by their plain names."""

_folder: Path | None = None


def folder() -> Path | None:
    """The present project."""
    return _folder


def use(project: str | os.PathLike[str] | None) -> None:
    """Work for this project from now on. Its modules are read afresh, and those of an earlier one forgotten."""
    global _folder
    if _folder:
        for name, module in list(sys.modules.items()):
            if _is_own(vars(module).get("__file__") if isinstance(module, ModuleType) else None):
                del sys.modules[name]
        sys.path[:] = [entry for entry in sys.path if entry != str(_folder / CODE)]
    _folder = None if project is None else Path(project).resolve()
    if _folder:
        sys.path.append(str(_folder / CODE))  # Last, so that a file called random.py breaks no library.
        importlib.invalidate_caches()


@contextmanager
def using(project: str | os.PathLike[str] | None) -> Iterator[None]:
    """Work for a project for a while, and report its mistakes. With none, nothing changes."""
    if project is None:
        yield
        return
    before = _folder
    use(project)
    try:
        with mistakes():
            yield
    finally:
        use(before)


def file(module: str) -> Path | None:
    """The source of a module, if it is the project's."""
    if not _folder or not all(part.isidentifier() for part in module.split(".")):
        return None
    stem = _folder.joinpath(CODE, *module.split("."))
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)


def modules() -> list[str]:
    """All of the project's."""
    paths = sorted((_folder / CODE).rglob("*.py")) if _folder else []
    names = (".".join(path.relative_to(_folder / CODE).with_suffix("").parts) for path in paths if _folder)
    return [name.removesuffix(".__init__") for name in names if file(name)]


def module_name(name: str) -> str:
    """The full name of a module that a paper file names."""
    return name if _folder or name.startswith("econoise.") else f"econoise.papers.{name}"


def require(name: str) -> None:
    """Refuse the name of a module that the project does not have."""
    if _folder and not name.startswith("econoise.") and not file(name):
        path = Path(CODE, name.replace(".", "/") + ".py")
        raise InputError(f"there is no file {path} in the project. {suggestion(name, modules())}")


def load(name: str) -> ModuleType:
    """Import a module that a paper file names."""
    require(name)
    if (path := file(name)) and (other := _shadow(name.partition(".")[0])):
        raise InputError(f"{shown(path)}: Python already has a module called {other}. Choose another name.")
    with mistakes():
        return importlib.import_module(module_name(name))


def _shadow(top: str) -> str | None:
    from importlib.util import find_spec

    spec = find_spec(top)
    places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
    return None if any(map(_is_own, places)) else top


def _is_own(path: str | None) -> bool:
    return bool(_folder and isinstance(path, str) and Path(path).is_relative_to(_folder / CODE))


def shown(path: str | Path) -> Path:
    """A path as short as it can be from the working folder."""
    path, here = Path(path), Path.cwd()
    return path.relative_to(here) if path.is_relative_to(here) else path


def definition(function: Callable[..., object]) -> str:
    """A function's file, line and name, to start a message with."""
    code = getattr(function, "__code__", None)
    return f"{shown(code.co_filename)}: line {code.co_firstlineno}: {code.co_name}" if code else repr(function)


def place(error: BaseException) -> str:
    """The error with the project's file and line from which it came; empty if it came from none."""
    frames = [(f.filename, f.lineno, f.line) for f in traceback.extract_tb(error.__traceback__)]
    text = str(error) if isinstance(error, EconoiseError) else f"{type(error).__name__}: {error}".removesuffix(": ")
    if isinstance(error, SyntaxError) and _is_own(error.filename):
        frames, text = [(str(error.filename), error.lineno, error.text)], f"{type(error).__name__}: {error.msg}"
    for path, line, source in reversed(frames):
        if _is_own(path):
            return f"{shown(path)}: line {line}: {text}\n    {(source or '').strip()}".rstrip()
    return ""


@contextmanager
def mistakes() -> Iterator[None]:
    """Turn an exception from the project's code into a message with its file and line."""
    try:
        yield
    except Exception as error:
        if isinstance(error, MemoryError) or not (text := place(error)):
            raise
        raise (ComputationError if isinstance(error, ComputationError) else InputError)(text) from None


use(os.environ.get(VARIABLE) or None)
