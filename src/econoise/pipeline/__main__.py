"""How the workflow's rules call a step: python -m econoise.pipeline STEP ARGUMENT ..."""

import importlib
import sys

from econoise.errors import EconoiseError

try:
    importlib.import_module(f"econoise.pipeline.{sys.argv[1]}").main(*sys.argv[2:])
except EconoiseError as error:
    sys.exit(f"Error: {error}")
except (OSError, MemoryError) as error:
    sys.exit(f"Error: {error or 'out of memory'}. Finished jobs are kept; mend this and run the same command again.")
