"""What the environment and the libraries' versions must not change."""

import json
import os
import re
import subprocess
import sys
import tomllib

import pytest

import thermobase
from tests.operations.test_installation import STEPS
from tests.processes import free_port
from tests.reads.surfaces import run
from tests.support import API, ROOT
from thermobase.errors import Unavailable
from thermobase.transport import connection

pytestmark = pytest.mark.slow


@pytest.fixture
def proxies(monkeypatch):
    """Sets variables to a proxy on a closed port of this machine, and unsets all others."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setitem(sys.modules, "socksio", None)
    return lambda name, scheme: monkeypatch.setenv(name, f"{scheme}://me:hush@127.0.0.1:{free_port()}")


@pytest.mark.parametrize("scheme", ["socks5", "socks5h", "socks4", "socks"])
def test_a_proxy_that_cannot_be_used_is_passed_over_or_named(
    shared_server, proxies, monkeypatch, tmp_path, scheme
):
    proxies("ALL_PROXY", scheme)
    with thermobase.connect(shared_server.url, cache_dir=tmp_path) as db:
        assert db.revision == 3
    assert "ZrC(c)" in run(f"table ZrC --server {shared_server.url}").stdout
    monkeypatch.setattr(connection, "_is_local", lambda _host: False)
    with pytest.raises(Unavailable, match="was not tried, since the proxy in ALL_PROXY") as refusal:
        thermobase.connect(shared_server.url, cache_dir=tmp_path)
    assert "hush" not in str(refusal.value)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    thermobase.connect(shared_server.url, cache_dir=tmp_path).close()


def test_web_concurrency_does_not_stop_the_server(sqlite, serve, monkeypatch):
    monkeypatch.setenv("WEB_CONCURRENCY", "2")
    assert serve(sqlite.seeded()).http.get("/health").json()["status"] == "ok"


def test_missing_certificates_give_one_line(shared_server, monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "none.pem"))
    with pytest.raises(Unavailable, match="SSL_CERT_FILE"):
        thermobase.connect(shared_server.url.replace("http", "https"), cache_dir=tmp_path)
    thermobase.connect(shared_server.url, cache_dir=tmp_path).close()  # which needs none


def test_the_health_check_goes_through_no_proxy(shared_server, proxies):
    proxies("http_proxy", "http")
    check = dict(STEPS)["HEALTHCHECK"].split("CMD ")[1].replace("http://127.0.0.1:8000", shared_server.url)
    subprocess.run([sys.executable, *json.loads(check)[1:]], check=True)


def test_metrics_name_the_routes_as_the_openapi_document_does(reader):
    paths = ["/substances/ZrC/functions?T=300"] * 2 + [
        "/substances/ZrC",
        "/snapshot/1",
        "/admin/assessments/1",
    ]
    for path in paths:
        reader.get(API + path)
    reader.get("/substances/ZrC")
    labels = set(re.findall(r'route="([^"]*)"', reader.get("/metrics").text))
    expected = [
        "/substances/{id}/functions",
        "/substances/{id}",
        "/snapshot/{assessment}",
        "/admin/assessments/{id}",
    ]
    assert {"/substances/{name}", *(API + path for path in expected)} <= labels
    assert {label for label in labels if label.startswith(API)} <= reader.get("/openapi.json").json()[
        "paths"
    ].keys()


def test_a_405_lists_every_method_of_its_path(reader):
    expected = {
        "/tokens": {"GET", "POST"},
        "/sign-in": {"GET", "POST"},
        "/sign-out": {"POST"},
        "/docs": {"GET"},
    }
    for path, operations in reader.get("/openapi.json").json()["paths"].items():
        expected[re.sub(r"\{\w+\}", "1", path)] = set(map(str.upper, operations))
    for path, methods in expected.items():
        refused = reader.delete(path)
        methods |= {"HEAD"} if "GET" in methods else set()
        methods |= {"OPTIONS"} if reader.options(path).is_success else set()
        assert (refused.status_code, set(refused.headers["allow"].split(", "))) == (405, methods), path


def test_typer_is_new_enough_for_the_literal_options():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    [floor] = re.findall(r"typer>=0\.(\d+)", " ".join(project["dependencies"]))
    assert int(floor) >= 18
