import shutil

import pytest

from checkouts import Checkout


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """A finished run of Figure 1, which no test may change."""
    checkout = Checkout(tmp_path_factory.mktemp("clean"))
    checkout.run("figure1")
    return checkout


@pytest.fixture
def restored(clean, tmp_path):
    """Another checkout, with a copy of that run's store and the results linked from it."""
    checkout = Checkout(tmp_path / "with a space")
    shutil.copytree(clean.store, checkout.store, ignore=shutil.ignore_patterns("isoperm-users"))
    before = checkout.entries()
    checkout.run("figure1")
    assert checkout.entries() == before, "results must return from the store without computing"
    assert checkout.figures() == clean.figures()
    return checkout
