"""The points of a study, from its stored description: `parameters`, and a `sweep` that is a list of grids."""

import copy
import itertools
from collections.abc import Iterator, Mapping
from typing import Any


def swept_keys(study: Mapping[str, Any]) -> list[str]:
    return list(dict.fromkeys(key for grid in study["sweep"] for key in grid))


def swept_values(study: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """What is swept at each point. Grids follow one another; within one, the last key changes fastest."""
    for grid in study["sweep"]:
        for values in itertools.product(*grid.values()):
            yield dict(zip(grid, values, strict=True))


def _place(tree: Any, key: str) -> tuple[Any, str | int]:
    """The container and index that a key names. Dots reach inside: "reactions.0.rate"."""
    *parents, last = key.split(".")
    for part in parents:
        tree = tree[int(part) if isinstance(tree, list) else part]
    return tree, int(last) if isinstance(tree, list) else last


def value_at(parameters: Mapping[str, Any], key: str) -> Any:
    container, index = _place(parameters, key)
    return container[index]


def with_values(parameters: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    changed = copy.deepcopy(dict(parameters)) if any("." in key for key in values) else dict(parameters)
    for key, value in values.items():
        container, index = _place(changed, key)
        container[index] = value
    return changed
