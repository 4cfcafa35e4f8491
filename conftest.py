"""The examples in the public docstrings run with `db`, a seeded database."""

import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads: each core has a worker of its own

import pytest

import thermobase
from tests.databases import Databases

gc.set_threshold(50_000, 20, 20)  # as in the command


def pytest_collection_finish():
    """Every full collection of garbage would otherwise go through all the imported modules."""
    gc.freeze()


@pytest.fixture(scope="session")
def sqlite(tmp_path_factory):
    """Makes SQLite databases: `.empty()` and `.seeded()` give URLs."""
    run = tmp_path_factory.getbasetemp()
    shared = run.parent if "PYTEST_XDIST_WORKER" in os.environ else run
    return Databases(folder=tmp_path_factory.mktemp("databases"), shared=shared)


@pytest.fixture(scope="session")
def shared_url(sqlite):
    """A seeded database that tests share, and so must not write to."""
    return sqlite.seeded()


@pytest.fixture(scope="session")
def db(shared_url):
    """The Python interface to it."""
    with thermobase.open(shared_url) as opened:
        yield opened


@pytest.fixture(autouse=True)
def _examples(request):
    if isinstance(request.node, pytest.DoctestItem) and "db" in request.node.dtest.docstring:
        request.getfixturevalue("doctest_namespace")["db"] = request.getfixturevalue("db")
