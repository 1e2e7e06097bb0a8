import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from isoperm.pipeline.jobs.kernels import compile_all

pytest_plugins = ["commands"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Compile once, before workers start or checkouts are copied, so that they all inherit it."""
    if not hasattr(config, "workerinput"):
        compile_all()
    else:  # BLAS's idle threads would spin on the processor that the other worker needs
        import scipy.linalg  # noqa: F401  (it has a BLAS of its own)

        threadpool_limits(1, "blas")


def pytest_collection_modifyitems(items):
    """Workflow runs go first, and the whole ones before those, so that short tests end the run."""
    items.sort(key=lambda item: ("whole_run" not in item.nodeid, "pipeline" not in item.nodeid))


@pytest.fixture
def rng():
    return np.random.default_rng(20)
