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
    folded = {str(name).lower(): name for name in names}
    if nearest := difflib.get_close_matches(
        str(unknown).lower(), folded, n=1, cutoff=0.6 if len(str(unknown)) > 2 else 0.5
    ):
        return f"Did you mean {folded[nearest[0]]!r}?"
    return f"Choose from: {', '.join(names[:40])}{', …' * (len(names) > 40)}." if names else "There is none to choose."
