from contextlib import closing

import pytest

from thermobase.curation.startup import start
from thermobase.settings import Settings


@pytest.fixture(scope="session")
def seeded(sqlite):
    """A seeded database that these tests share, and so must not publish to."""
    with closing(start(Settings(database_url=sqlite.seeded()))) as service:
        yield service
