"""The pages do the same on either engine, so most of their tests run on SQLite alone."""

from contextlib import closing, contextmanager

import pytest
from fastapi.testclient import TestClient

from thermobase.curation.startup import start
from thermobase.server import create_app
from thermobase.settings import Settings


@contextmanager
def _application(sqlite):
    url = sqlite.seeded()
    with closing(start(Settings(database_url=url))) as service, TestClient(create_app(service)) as client:
        yield client
    sqlite.drop(url)


@pytest.fixture(scope="module")
def _shared(sqlite):
    with _application(sqlite) as client:
        yield client


@pytest.fixture
def site(_shared):
    """Signed out, over a database that a module's tests share: they publish only what is their own."""
    _shared.cookies.clear()
    return _shared
