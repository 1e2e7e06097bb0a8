import compileall
import gc

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from isoperm.pipeline.jobs.kernels import compile_all

from naive import ROOT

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
    gc.set_threshold(100_000)  # importing makes many objects, and little garbage to look for
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(ROOT / "src", quiet=2)
        compile_all()
    else:  # BLAS's idle threads would spin on the processor that the other worker needs
        import scipy.linalg  # noqa: F401  (it has a BLAS of its own)

        threadpool_limits(1, "blas")


def pytest_collection_modifyitems(items):
    """The files with long tests go first, so that short tests end the run on both workers."""
    longest_first = ("whole_run", "test_project", "pipeline", "claims")
    items.sort(key=lambda item: [name not in item.nodeid for name in longest_first])


@pytest.fixture
def rng():
    return np.random.default_rng(20)
