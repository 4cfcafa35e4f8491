"""`python -m tests.releases.freeze` keeps a database and a backup of today's formats, with their answers."""

import gzip
import json
import tempfile
from contextlib import closing
from pathlib import Path

from fastapi.testclient import TestClient

from tests.support import API, made_up, seed_data
from thermobase.curation import accounts, assessments, maintenance
from thermobase.curation.accounts import LOCAL
from thermobase.curation.publishing import set_search_path
from thermobase.curation.startup import start
from thermobase.server import create_app
from thermobase.settings import Settings
from thermobase.store.backup import FORMAT_VERSION
from thermobase.store.schema import SCHEMA_VERSION

SEGMENTS = {
    "TiB2": {"T": [0, 400], "cp": {"1": 0.002}, "einstein": [{"amplitude": 70, "theta": 600}]},
    "VB2": {"T": [298.15, 900], "shomate": [50, 10, 0, 0, -1, -220, 80]},
    "NbB2": {"T": [298.15, 900], "nasa9": [-1e5, 10, 7, 1e-3, 0, 0, 0, -3e4, -35]},
    "TaB2": {"T": [298.15, 900], "phi": [200, 50, -3e-3, 1, 30, 0, 0]},
}
READS = [
    "/collections",
    "/revisions",
    "/substances?collection=curated,mine",
    "/substances/ZrC",
    "/substances/ZrC/history",
    "/substances/ZrC/functions?T=150,2000,4000&uncertainty=true&revision=1",
    "/substances/ZrC/formation-enthalpy?x=0.96",
    "/substances/Ba3N2/equilibria?T=950",
    "/substances/Ar/functions?T=298.15,1000",
    *(f"/substances/{name}/{route}" for name in SEGMENTS for route in ("functions?T=350", "document")),
    "/admin/assessments",
    "/admin/log",
]


def fill(service):
    """Every form of segment, every status of an assessment, and every kind of revision."""
    for name in ("ZrC", "Ba3N2"):
        assessments.submit(service, LOCAL, seed_data(name), publish=True)
    for name, segment in SEGMENTS.items():
        document = made_up(
            name, standard={"S298": 35} if "cp" in segment else {}, phases=[{"segments": [segment]}]
        )
        assessments.submit(service, LOCAL, document, "mine", publish=True)
    argon = [{"segments": [{"T": [300, 5000], "nasa7": [2.5, 0, 0, 0, 0, -745.375, 4.366]}]}]
    gas = made_up(
        "Ar", state="gas", standard={}, phases=argon, standard_pressure=101325, reference_state=True
    )
    assessments.submit(service, LOCAL, gas, "mine", publish=True)
    assessments.withdraw(
        service, LOCAL, assessments.submit(service, LOCAL, made_up("ZrC"), publish=True)["id"]
    )
    assessments.reject(service, LOCAL, assessments.submit(service, LOCAL, made_up("HfC"))["id"], "Made up.")
    assessments.submit(service, LOCAL, made_up("TaC"))
    set_search_path(service, LOCAL, ["mine", "curated"])
    return accounts.create_token(service, LOCAL, "opens this test database alone", "editor")["token"]


def main():
    folder = Path(__file__).parent / f"schema-{SCHEMA_VERSION}-backup-{FORMAT_VERSION}"
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "database.sqlite"
        settings = Settings(database_url=str(file), seed=False)
        with closing(start(settings)) as service, TestClient(create_app(service)) as client:
            token = fill(service)
            headers = {"Authorization": f"Bearer {token}"}
            answers = {
                path: client.get(API + path, headers=headers).raise_for_status().json() for path in READS
            }
        maintenance.backup(settings, folder / "database.backup")
        (folder / "database.sqlite.gz").write_bytes(gzip.compress(file.read_bytes(), mtime=0))
    text = json.dumps({"token": token, "answers": answers}, ensure_ascii=False)
    (folder / "answers.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
