"""`econoise new`: a small, complete project to start from."""

import shlex
from pathlib import Path

from econoise.atomic import write_text
from econoise.errors import InputError

TEMPLATE = Path(__file__).with_name("template")
_HIDDEN = ("github", "gitignore")
"""Stored without their dots, or Git and the wheel's builder would take them for our own."""


def write_project(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder.")
    files = {}
    for source in sorted(TEMPLATE.rglob("*")):
        name = source.relative_to(TEMPLATE)
        if source.is_file() and "__pycache__" not in name.parts:
            files[folder / f"{'.' * (name.parts[0] in _HIDDEN)}{name}"] = source
    found = [path for path in (*files, *folder.glob("[!.]*")) if path.exists() or path.is_symlink()]
    if found:
        raise InputError(f"{folder} is not empty: it has {found[0].relative_to(folder)}. Choose a new folder.")
    for path, source in files.items():
        write_text(path, source.read_text(encoding="utf-8"))
    print("Wrote", *(f"  {path}" for path in files), sep="\n")
    print(f"Run it with: econoise reproduce --project {shlex.quote(str(folder))}")
