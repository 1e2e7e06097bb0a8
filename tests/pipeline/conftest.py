import os

import pytest

from isoperm.pipeline.store.locks import holding

from checkouts import Checkout


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """A finished run of Figure 1, which no test may change. The first worker to ask makes it."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if os.getenv("PYTEST_XDIST_WORKER") else own
    with holding(shared / "clean.lock"):
        checkout = Checkout(shared / "clean")
        if not (checkout.folder / "figures").exists():
            checkout.run("figure1")
    return checkout


@pytest.fixture
def restored(clean, tmp_path):
    """Another checkout, with a copy of that run's store and the results linked from it."""
    checkout = Checkout(tmp_path / "with a space")
    checkout.take_results_of(clean)
    before = checkout.entries()
    checkout.run("figure1")
    assert checkout.entries() == before, "results must return from the store without computing"
    assert checkout.figures() == clean.figures()
    return checkout
