import pytest

from tests.workflow.helpers import Toy


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path / "mon étude $(touch hacked) {x}")
