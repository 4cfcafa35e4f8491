"""The Dockerfile's steps replayed without Docker, the installed package, and the compose file."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.processes import running_server
from tests.support import ROOT, get
from thermobase.documents.structured import load_all

STEPS = re.findall(r"^([A-Z]+) (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
LAST_STAGE = max(index for index, (word, _) in enumerate(STEPS) if word == "FROM")


def assert_serves(prefix, folder):
    """With nothing but the installed package, on a database that does not exist yet."""
    folder.mkdir()
    with running_server(
        f"sqlite:///{folder}/new/db.sqlite", folder, command=[prefix / "bin" / "thermobase"]
    ) as server:
        assert round(get(server.http, "/substances/ZrC/functions", T=2000)["DfG"][0]) == -185_521
        for page in ("/", "/docs", "/docs/swagger-ui.css"):
            assert server.http.get(page).status_code == 200
        _, *check = json.loads(
            dict(STEPS)["HEALTHCHECK"].split("CMD ")[1].replace("http://127.0.0.1:8000", server.url)
        )
        subprocess.run([prefix / "bin" / "python", *check], check=True)


@pytest.mark.skipif(
    not os.environ.get("THERMOBASE_TEST_INSTALL"), reason="THERMOBASE_TEST_INSTALL is not set"
)
def test_installed_from_a_wheel_as_the_dockerfile_does_and_from_a_git_url(tmp_path):
    source, prefix = tmp_path / "src", tmp_path / "opt"
    source.mkdir()
    for word, rest in STEPS[:LAST_STAGE]:
        if word == "COPY":
            *names, target = rest.split()
            for name in names:
                (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / target)
        elif word == "RUN":
            command = re.sub("^python", sys.executable, rest).replace("/opt/thermobase", str(prefix))
            subprocess.run(command, shell=True, cwd=source, check=True, env=os.environ | {"PIP_COMPILE": "0"})
    shutil.rmtree(source)
    assert_serves(prefix, tmp_path / "from-wheel")
    install = [
        prefix / "bin" / "pip",
        "install",
        "--quiet",
        "--force-reinstall",
        "--no-deps",
        f"git+{ROOT.as_uri()}",
    ]
    subprocess.run(install, cwd=tmp_path, check=True)
    assert_serves(prefix, tmp_path / "from-git")


def test_the_image_does_not_run_as_root():
    assert dict(STEPS[LAST_STAGE:])["USER"] not in ("root", "0")


def test_compose_has_no_built_in_password_and_refers_only_to_what_exists():
    [compose] = load_all((ROOT / "docker-compose.yml").read_text())
    for service in compose["services"].values():
        passwords = [value for name, value in service["environment"].items() if "PASSWORD" in name]
        assert passwords
        assert all(value.startswith("${POSTGRES_PASSWORD:?") for value in passwords)
        assert set(service.get("depends_on", ())) <= set(compose["services"])
        for volume in (mount.split(":")[0] for mount in service.get("volumes", ())):
            assert volume in compose["volumes"] or (ROOT / volume).is_file()
