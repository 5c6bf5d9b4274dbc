"""Tests on other people's systems. `make test-deploy` runs them, and `make test` does not."""

import pytest

from tests.scheduler.rig import Rig


@pytest.fixture
def rig(tmp_path):
    with Rig(tmp_path) as started:
        yield started
