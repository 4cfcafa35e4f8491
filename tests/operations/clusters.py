"""PostgreSQL clusters of a test's own, which it may stop and start."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.processes import free_port
from tests.support import ROOT

_AS_USER = {"user": "postgres"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}  # it refuses root


class Cluster:
    def __init__(self, binaries, folder):
        self._binaries, self._folder = binaries, folder
        self.port = free_port()
        self.url = f"postgresql://thermobase@127.0.0.1:{self.port}/postgres"
        self._options = ["-p", str(self.port), "-k", str(folder), "-c", "fsync=off"]
        self._env = os.environ | {"PGDATA": str(folder / "data"), "PATH": f"{binaries}:{os.environ['PATH']}"}

    def create(self):
        self._run(
            "initdb", "-U", "thermobase", "--auth", "trust", "--encoding", "UTF8", "--no-locale", "--no-sync"
        )
        self.start()

    def follow(self, primary):
        """Become its hot standby, by the script that docker-compose.yml runs."""
        env = self._env | {"PRIMARY_HOST": "127.0.0.1", "PGPORT": str(primary.port)}
        script = (ROOT / "docker" / "start-standby.sh").read_text()
        with (self._folder / "log").open("wb") as log:
            command = ["sh", "-c", script, "sh", *self._options]
            return subprocess.Popen(command, env=env, cwd="/", stdout=log, stderr=log, **_AS_USER)

    def is_ready(self):
        return self._run("pg_isready", "-h", "127.0.0.1", "-p", str(self.port), check=False) == 0

    def start(self):
        self._run("pg_ctl", "start", "-w", "-l", self._folder / "log", "-o", " ".join(self._options))

    def stop(self, check=True):
        self._run("pg_ctl", "stop", "-m", "immediate", check=check)

    def _run(self, program, *arguments, check=True):
        command = [self._binaries / program, *arguments]
        return subprocess.run(
            command, env=self._env, cwd="/", check=check, capture_output=True, **_AS_USER
        ).returncode


@contextmanager
def cluster():
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not found or not os.environ.get("THERMOBASE_TEST_POSTGRES"):
        pytest.skip("needs THERMOBASE_TEST_POSTGRES and PostgreSQL's server programs")
    with tempfile.TemporaryDirectory(prefix="thermobase-") as folder:
        if _AS_USER:
            shutil.chown(folder, "postgres")
        made = Cluster(Path(found).resolve().parent, Path(folder))
        try:
            yield made
        finally:
            made.stop(check=False)
