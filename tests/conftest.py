import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # The tests run side by side, and threads would fight over the cores.

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=200, database=None)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(20260101)
