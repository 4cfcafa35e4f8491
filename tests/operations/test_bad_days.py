"""Real servers that are stopped, run out of disk, stand behind a pooler, or lose their primary."""

import resource
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from fastapi.testclient import TestClient

from tests.databases import unseeded
from tests.operations.clusters import cluster, pooler
from tests.processes import wait_until
from tests.support import API, get, made_up, problem, submit
from thermobase.curation import assessments, maintenance
from thermobase.curation.accounts import LOCAL, create_token
from thermobase.server import create_app
from thermobase.settings import Settings

pytestmark = pytest.mark.slow


def editor_of(url):
    with unseeded(url) as service:
        return {"Authorization": f"Bearer {create_token(service, LOCAL, 'lab', 'editor')['token']}"}


def health(client):
    return client.get("/health").json()


@pytest.mark.parametrize(
    ("workers", "stop"),
    [
        (1, signal.SIGTERM),
        pytest.param(1, signal.SIGINT, marks=pytest.mark.slow),
        pytest.param(3, signal.SIGTERM, marks=pytest.mark.slow),
    ],
)
def test_a_clean_stop_leaves_one_file_with_everything(serve, tmp_path, workers, stop):
    file = tmp_path / "data" / "x.sqlite"
    headers, server = editor_of(file), serve(file, workers=workers, seed=False)
    wait_until(lambda: server.log.read_text().count("startup complete") == workers)
    for count in range(2, 8):
        with httpx.Client(base_url=server.url, trust_env=False) as http:
            submit(http, headers, made_up(f"Ti{count}C"), publish=True)
    server.process.send_signal(stop)
    assert server.process.wait(40) == 0
    assert list(file.parent.iterdir()) == [file]
    assert maintenance.verify(Settings(database_url=str(file)))["assessments"] == 6


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_a_full_disk_shows_in_the_log_and_in_health(serve, tmp_path):
    """A limit on the size of the server's files stands in for the disk."""
    file = tmp_path / "x.sqlite"
    headers, server = editor_of(file), serve(file, seed=False)
    submit(server.http, headers, made_up("HfC"), publish=True)
    write = {"url": f"{API}/admin/assessments?publish=true", "json": made_up("TaC"), "headers": headers}
    room = file.with_name("x.sqlite-wal").stat().st_size
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    assert "disk is full" in problem(server.http.post(**write), 503, "unavailable")["detail"]
    assert health(server.http)["status"] == "degraded"
    assert "disk is full" in health(server.http)["problems"][0]
    assert "disk is full" in server.log.read_text()
    assert "Traceback" not in server.log.read_text()
    assert get(server.http, "/substances/HfC")["revision"] == 1

    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    assert server.http.post(**write).json()["revision"] == 2
    assert health(server.http)["status"] == "ok"


def test_a_disk_without_room_is_reported_before_any_write(tmp_path, monkeypatch, caplog):
    with unseeded(tmp_path / "x") as service:
        monkeypatch.setattr("thermobase.store.sqlite._LEAST_FREE_BYTES", 2**70)
        with TestClient(create_app(service)) as client:
            assert health(client)["status"] == "degraded"
            assert "thermobase_problems 1.0" in client.get("/metrics").text
    assert "disk is full" in caplog.text


def test_through_a_pooler_in_transaction_mode(postgresql, tmp_path):
    with pooler(postgresql.empty()) as url, unseeded(url) as service, ThreadPoolExecutor(4) as pool:

        def publish(count):
            return assessments.submit(service, LOCAL, made_up(f"Ti{count}C"), publish=True)["revision"]

        assert sorted(pool.map(publish, range(2, 18))) == list(range(1, 17))
        # psycopg would prepare a statement that comes six times with no rollback between.
        assert len({create_token(service, LOCAL, f"lab {n}", "assessor")["token"] for n in range(12)}) == 12
        assert maintenance.backup(service.settings, tmp_path / "backup")["revision"] == 16


def test_a_standby_catches_up_or_says_that_it_cannot():
    with cluster() as primary, cluster() as standby:
        primary.create()
        primary.execute("ALTER SYSTEM SET min_wal_size = '32MB'", "ALTER SYSTEM SET max_wal_size = '32MB'")
        primary.execute("SELECT pg_reload_conf()")

        def follow():
            threading.Thread(target=standby.follow(primary).wait).start()
            wait_until(standby.is_ready)

        def publish_while_away(formula):
            standby.stop()
            wait_until(lambda: not primary.execute("SELECT count(*) FROM pg_stat_replication"))
            assessments.submit(writer, LOCAL, made_up(formula), publish=True)
            for _ in range(4):
                primary.execute("SELECT pg_logical_emit_message(false, '', '')", "SELECT pg_switch_wal()")
                primary.execute("CHECKPOINT")
            follow()

        with unseeded(primary.url) as writer:
            follow()
            with unseeded(standby.url) as reader, TestClient(create_app(reader)) as client:
                publish_while_away("HfC")
                wait_until(lambda: (health(client)["revision"], health(client)["status"]) == (1, "ok"))

                primary.execute("ALTER SYSTEM SET max_slot_wal_keep_size = 0", "SELECT pg_reload_conf()")
                publish_while_away("TaC")
                wait_until(lambda: "not following" in " ".join(health(client)["problems"]))
                assert health(client)["status"] == "degraded"
