"""Finding the file and line that a message about a key is about."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import yaml

from econoise.errors import InputError
from econoise.project_code import shown
from econoise.studies.yaml_input import _decode

_KEYS = re.compile(r"(?:[^\s:]+: |at [^:]*: )*")
_HAS_LINE = re.compile(r"[^\n]*?: line \d+: ")


class Place(NamedTuple):
    """Where in a file something may have been written."""

    file: Path
    key: str = ""
    holds: str = ""
    """The part of it that stands there, if not the whole: a model file holds a study's `parameters`."""


@contextmanager
def located(*places: Place) -> Iterator[None]:
    """Put a file and a line before an InputError, whose message starts with a dotted key.

    The place that has the most of that key is chosen, and among equals the first.
    """
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if _HAS_LINE.match(str(error)) else _locate(str(error), places)) from None


def _locate(message: str, places: Sequence[Place]) -> str:
    keys = _KEYS.match(message)
    path = _parts(".".join(key for key in (keys[0] if keys else "").split(": ") if " " not in key))
    found = []
    for place in places:
        start, held = _parts(place.key), _parts(place.holds)
        depth, line = _follow(place.file, start + path[len(held) :]) if path[: len(held)] == held else (0, 0)
        if depth >= max(len(start), 1):
            found.append((depth - len(start) + len(held), f"{shown(place.file)}: line {line}", place.key))
    whole = [place for place in places if not place.holds][-1]
    _, where, key = max(found, key=lambda each: each[0], default=(0, str(shown(whole.file)), whole.key))
    return ": ".join(filter(None, (where, key, message)))


def _parts(key: str) -> list[str]:
    return [part for part in key.split(".") if part]


def _follow(file: Path, path: list[str]) -> tuple[int, int]:
    """How many parts of the path the file has, and the line of the last."""
    try:
        node = yaml.compose(_decode(file.read_bytes()), yaml.BaseLoader)
    except (OSError, ValueError, yaml.YAMLError):
        return 0, 0
    depth = line = 0
    while depth < len(path):
        children = _children(node)
        # A key may itself have dots, as a sweep's do.
        ends = [end for end in range(len(path), depth, -1) if ".".join(path[depth:end]) in children]
        if not ends:
            break
        key, node = children[".".join(path[depth : ends[0]])]
        depth, line = ends[0], key.start_mark.line + 1
    return depth, line


def _children(node: yaml.Node | None) -> dict[str, tuple[yaml.Node, yaml.Node]]:
    if isinstance(node, yaml.SequenceNode):
        return {str(index): (item, item) for index, item in enumerate(node.value)}
    own = {key.value: (key, value) for key, value in node.value} if isinstance(node, yaml.MappingNode) else {}
    return (_children(own["<<"][1]) if "<<" in own else {}) | own
