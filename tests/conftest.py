"""Fixtures. A test that takes a database, however indirectly, runs once on each engine."""

import os
from collections import Counter
from contextlib import ExitStack, closing
from functools import cache

import pytest
import typer.testing
from fastapi.testclient import TestClient
from hypothesis import settings as hypothesis_settings

import thermobase
from tests.databases import Databases
from tests.libraries.support import WHEELS
from tests.processes import running_server
from tests.processes import thermobase as command
from thermobase.curation.accounts import LOCAL, create_token
from thermobase.curation.imports import ImportOptions
from thermobase.curation.libraries import import_library
from thermobase.curation.startup import start
from thermobase.server import create_app
from thermobase.settings import Settings

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, database=None
)
hypothesis_settings.load_profile("seeded")

# typer's runner would read the signature of every command at each call.
typer.testing._get_command = cache(typer.main.get_command)

for _name in [name for name in os.environ if name.startswith("THERMOBASE_") and "_TEST_" not in name]:
    del os.environ[_name]  # the developer's own database and server stay out of it


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With THERMOBASE_TEST_NO_SKIPS, a missing database, compiler or browser fails the run."""
    report = yield
    if (
        report.skipped
        and os.environ.get("THERMOBASE_TEST_NO_SKIPS")
        and "_CORPUS" not in str(report.longrepr)
    ):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report


def pytest_terminal_summary(terminalreporter):
    """How many tests were skipped for each reason."""
    skipped = terminalreporter.stats.get("skipped", ())
    reasons = Counter(str(report.longrepr[-1]).removeprefix("Skipped: ") for report in skipped)
    for reason, count in reasons.most_common():
        terminalreporter.write_line(f"{count} skipped: {reason}")


@pytest.fixture(scope="session")
def postgresql():
    """Makes PostgreSQL databases, and drops them at the end."""
    url = os.environ.get("THERMOBASE_TEST_POSTGRES")
    if not url:
        pytest.skip("THERMOBASE_TEST_POSTGRES is not set")
    with closing(Databases(server=url)) as databases:
        yield databases


@pytest.fixture(params=["sqlite", "postgresql"])
def databases(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def database_url(databases):
    """A seeded database of this test's own."""
    url = databases.seeded()
    yield url
    databases.drop(url)


@pytest.fixture
def service(database_url):
    with closing(start(Settings(database_url=database_url))) as opened:
        yield opened


@pytest.fixture
def client(service):
    """The application over this test's own database. It fetches each model when that is first needed."""
    service.published.preload = lambda: None
    with TestClient(create_app(service)) as opened:
        yield opened


def _authorization(service, role):
    return {"Authorization": f"Bearer {create_token(service, LOCAL, f'test-{role}', role)['token']}"}


@pytest.fixture
def assessor(service):
    """Headers for `client`."""
    return _authorization(service, "assessor")


@pytest.fixture
def editor(service):
    """Headers for `client`."""
    return _authorization(service, "editor")


@pytest.fixture(scope="session")
def _readers():
    with ExitStack() as stack:
        yield stack, {}


@pytest.fixture
def reader(databases, _readers):
    """The application over a seeded database that tests share, and so must not publish to."""
    stack, clients = _readers
    if databases not in clients:
        shared = stack.enter_context(closing(start(Settings(database_url=databases.seeded()))))
        clients[databases] = stack.enter_context(TestClient(create_app(shared)))
    return clients[databases]


@pytest.fixture
def serve(tmp_path):
    """Starts real servers, `serve(url, workers=1, **environment)`, and stops them after the test."""
    with ExitStack() as stack:
        yield lambda url, **options: stack.enter_context(running_server(url, tmp_path, **options))


@pytest.fixture(scope="session")
def shared_server(shared_url, tmp_path_factory):
    """A real server on the database that tests share."""
    with running_server(shared_url, tmp_path_factory.mktemp("server")) as server:
        server.database_url = shared_url
        yield server


@pytest.fixture(scope="session")
def connected(shared_server, tmp_path_factory):
    """The Python interface to that server."""
    with thermobase.connect(shared_server.url, cache_dir=tmp_path_factory.mktemp("cache")) as opened:
        yield opened


@pytest.fixture(scope="session")
def janaf_url(sqlite):
    """A database with JANAF loaded too, which tests share and so must not write to."""

    def build(url):
        with closing(start(Settings(database_url=url))) as service:
            import_library(service, LOCAL, "janaf", ImportOptions("janaf", publish=True))

    return sqlite.copy(sqlite.template("janaf", build))


@pytest.fixture(scope="session")
def libraries_url(sqlite):
    """A database with every library loaded, for slow tests, which share it and so must not write to it."""
    if not WHEELS:
        pytest.skip("THERMOBASE_TEST_WHEELS is not set")

    def build(url):
        command(url, "import", "--library", "all", "--wheel", WHEELS)

    return sqlite.copy(sqlite.template("libraries", build))
