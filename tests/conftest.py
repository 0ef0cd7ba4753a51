"""Settings and fixtures shared by all tests."""

import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support.service import Service

# BLAS gets one thread, since the tests already run on every core. NumPy must not be loaded before this.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector from going through all that has been imported, again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """An open service on SQLite, shared by the tests that need no other settings."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running
