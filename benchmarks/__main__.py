"""./run python -m benchmarks [speed] [growth]"""

import os
import sys
import tempfile

# One core and an empty compilation cache, both settled before any library loads.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
with tempfile.TemporaryDirectory() as cache:
    os.environ |= {"ECONOISE_CACHE": cache, "JAX_ENABLE_X64": "1", "OMP_NUM_THREADS": "1"}
    from benchmarks import growth, speed

    for part in sys.argv[1:] or ["speed"]:
        {"speed": speed, "growth": growth}[part].main()
