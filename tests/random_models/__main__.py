"""Compare a method with an independent one on many random models: python -m tests.random_models METHOD [COUNT [FIRST]]

METHOD names a module test_METHOD.py here. Its `compare(seed)` draws one model, and asserts that the two agree.
"""

import importlib
import sys
from collections import Counter

from econoise import EconoiseError

method, *numbers = sys.argv[1:]
count, first = [*map(int, numbers), *(500, 0)[len(numbers) :]]
compare, outcomes = importlib.import_module(f"tests.random_models.test_{method}").compare, Counter()
for seed in range(first, first + count):
    try:
        compare(seed)
        outcomes["right"] += 1
    except (AssertionError, EconoiseError) as error:
        outcome = "wrong" if isinstance(error, AssertionError) else "refused"
        outcomes[outcome] += 1
        print(f"seed {seed}: {outcome}: {error}", flush=True)
print(f"{method}:", ", ".join(f"{outcomes[outcome]} {outcome}" for outcome in ("right", "wrong", "refused")))
sys.exit(outcomes["wrong"] > 0 or outcomes["refused"] > 0.02 * count)
