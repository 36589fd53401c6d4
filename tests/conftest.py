import os

# Tests run in several processes, which extra threads would only slow.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from fourfold import loading
from fourfold.kernel import sources

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_registry():
    """No test sees a method that another registered."""
    sources.warn_once.cache_clear()
    yield
    if loading._registered:
        loading._registered.clear()
        loading._build.cache_clear()


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "in.csv").write_text(text, "utf-8")
        return tmp_path / "in.csv"

    return write
