import gzip
import threading
from contextlib import closing

import pytest
from fastapi.testclient import TestClient

from tests.api.test_review import answers_at, corrected_zrc
from tests.support import made_up
from thermobase.curation import accounts, assessments, maintenance
from thermobase.curation.accounts import LOCAL
from thermobase.curation.publishing import set_search_path
from thermobase.curation.startup import start
from thermobase.errors import Conflict, Invalid
from thermobase.server import create_app
from thermobase.settings import Settings


def every_answer(service):
    with TestClient(create_app(service)) as client:
        return [answers_at(client, revision) for revision in range(service.published.index.head + 1)]


def test_restoring_into_the_other_engine_gives_the_same_bytes_at_every_revision(
    service, sqlite, postgresql, tmp_path
):
    token = accounts.create_token(service, LOCAL, "lab", "editor")["token"]
    correction = assessments.submit(service, LOCAL, corrected_zrc(), publish=True)
    assessments.submit(service, LOCAL, made_up("HfC", names=["карбид \\ гафния\t\\N"]), "later", publish=True)
    assessments.withdraw(service, LOCAL, correction["id"], "Too early.")
    set_search_path(service, LOCAL, ["later", "curated", "nasa-glenn"])
    draft = assessments.submit(service, LOCAL, made_up("TaC"))
    assert maintenance.backup(service.settings, tmp_path / "backup")["revision"] == 7
    other = Settings(database_url=(postgresql if service.store.file else sqlite).empty())
    maintenance.restore(other, tmp_path / "backup")
    with closing(start(other)) as restored:
        assert every_answer(restored) == every_answer(service)
        assert assessments.queue(restored) == assessments.queue(service)
        assert (
            assessments.publish(restored, accounts.authenticate(restored, token), draft["id"])["revision"]
            == 8
        )


@pytest.fixture
def small(databases):
    with closing(start(Settings(database_url=databases.empty(), seed=False))) as service:
        assessments.submit(service, LOCAL, made_up(), publish=True)
        yield service


def test_a_backup_taken_during_writes_is_one_state(small, sqlite, tmp_path):
    done = threading.Event()

    def write():
        for count in range(1, 2000):
            assessments.submit(small, LOCAL, made_up(f"Ti{count}C"), publish=True)
            if done.is_set():
                return

    writer = threading.Thread(target=write)
    writer.start()
    try:
        revision = maintenance.backup(small.settings, tmp_path / "backup")["revision"]
    finally:
        done.set()
        writer.join()
    target = Settings(database_url=sqlite.empty(), seed=False)
    maintenance.restore(target, tmp_path / "backup")
    with closing(start(target)) as restored:
        entries = list(restored.catalog().entries())
        assert len(restored.published.models(entries)) == assessments.queue(restored)["total"] == revision


def test_restore_refuses(small, databases, tmp_path):
    file = tmp_path / "backup"
    maintenance.backup(small.settings, file)
    packed, target = file.read_bytes(), Settings(database_url=databases.empty(), seed=False)
    plain = gzip.decompress(packed)
    damaged = [
        packed[:-9],
        packed[:200] + bytes([packed[200] ^ 1]) + packed[201:],
        gzip.compress(plain.replace(b"298.15", b"298.16")),
        gzip.compress(plain[: plain.rindex(b'{"sha256')]),
        gzip.compress(b"[1]\n"),
        b"",
        b"plain text",
    ]
    for data in damaged:
        (tmp_path / "damaged").write_bytes(data)
        with pytest.raises(Invalid, match=r"damaged|not a Thermobase backup"):
            maintenance.restore(target, tmp_path / "damaged")
    for old, new in ((b'"version":', b'"version":9'), (b'"schema":"0', b'"schema":"9')):
        (tmp_path / "newer").write_bytes(gzip.compress(plain.replace(old, new, 1)))
        with pytest.raises(Conflict, match="newer"):
            maintenance.restore(target, tmp_path / "newer")
    with closing(start(target)), pytest.raises(Conflict, match="in use"):
        maintenance.restore(target, file)
    assert maintenance.restore(target, file)["revision"] == 1
    with pytest.raises(Conflict, match="not empty"):
        maintenance.restore(target, file)


def test_a_backup_cannot_overwrite_its_own_database(tmp_path):
    settings = Settings(database_url=str(tmp_path / "own.sqlite"))
    maintenance.migrate(settings)
    for name in ("own.sqlite", "own.sqlite-wal"):
        with pytest.raises(Invalid, match="the database itself"):
            maintenance.backup(settings, tmp_path / name)
    assert not maintenance.migrate(settings)["changed"]
