"""Parts of kernels that are compiled and cached on their own, and handed to a kernel as an argument.

Numba optimises a function again within each of its callers. For a large one, that takes seconds every time.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core.types.function_type import CompileResultWAP

from econoise.numerics.jit import kernel


def routine(function: Callable[..., Any], *examples: Any) -> Any:
    """`function`, which allocates nothing, for arguments of the same types as `examples`."""
    return _compiled(function, tuple(map(numba.typeof, examples)))


@cache
def _compiled(function: Callable[..., Any], kinds: tuple[Any, ...]) -> Any:
    dispatcher: Any = kernel(function)
    dispatcher.targetoptions |= {"_nrt": False, "no_cpython_wrapper": True}
    dispatcher.compile(kinds)
    return CompileResultWAP(dispatcher.overloads[kinds])
