"""Failures that are reported as a message, without a traceback."""

import difflib
from collections.abc import Iterable


class EconoiseError(Exception):
    """Base of every failure that econoise expects and can explain."""


class InputError(EconoiseError, ValueError):
    """A study, overlay, argument or stored file is not acceptable."""


class ComputationError(EconoiseError):
    """A computation diverged or did not converge. The message names a remedy."""


def suggestion(unknown: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else all of them."""
    names = list(known)
    nearest = difflib.get_close_matches(str(unknown).lower(), names, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(names)}."
