"""Reproducible simulations of noisy, seasonally forced populations.

The names in `__all__` are the whole public API. Every submodule is internal, and may change.
"""

from econoise.api import load, run
from econoise.errors import ComputationError, EconoiseError, InputError
from econoise.version import VERSION as __version__

__all__ = ["ComputationError", "EconoiseError", "InputError", "__version__", "load", "run"]
