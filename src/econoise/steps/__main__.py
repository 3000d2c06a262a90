"""How the workflow's rules call a step: python -m econoise.steps STEP ARGUMENT ..."""

import gc
import importlib
import sys
from importlib.abc import MetaPathFinder

from econoise import project_code
from econoise.errors import EconoiseError


class _NoPandas(MetaPathFinder):
    """pyarrow imports pandas if it can. Where that goes unused, it is half of a small job's time."""

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


if sys.argv[1] in ("simulate", "aggregate"):
    sys.meta_path.insert(0, _NoPandas())

try:
    # Importing makes millions of objects and no garbage. Left alone, the collector would walk them again and again.
    gc.disable()
    step = importlib.import_module(f"econoise.steps.{sys.argv[1]}")
    gc.freeze()
    gc.enable()
    with project_code.mistakes():
        step.main(*sys.argv[2:])
    gc.freeze()  # Nor need it walk them at exit.
except EconoiseError as error:
    sys.exit(f"Error: {error}")
except (OSError, MemoryError) as error:
    sys.exit(f"Error: {str(error) or 'out of memory'}. Mend this, and run again.")
