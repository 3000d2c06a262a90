"""./run python -m benchmarks [speed] [growth]"""

import importlib
import os
import sys
import tempfile

# One core and an empty compilation cache, both settled before any library loads.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
with tempfile.TemporaryDirectory() as cache:
    os.environ |= {"ECONOISE_CACHE": cache, "JAX_ENABLE_X64": "1", "OMP_NUM_THREADS": "1"}
    # Growth goes first, before this process is large: a child's peak memory starts at its parent's.
    for part in sorted(sys.argv[1:] or ["speed"]):
        importlib.import_module(f"benchmarks.{part}").main()
