"""The real command and the real server, as child processes on the loopback interface."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

COMMAND = [sys.executable, "-m", "thermobase"]


def environment(database_url=None, **variables):
    given = {"THERMOBASE_DATABASE_URL": database_url} | {
        f"THERMOBASE_{k.upper()}": v for k, v in variables.items()
    }
    return os.environ | {name: str(value) for name, value in given.items() if value is not None}


def thermobase(database_url, *arguments, check=True, input=None, cwd=None, **variables):
    """Run the command. Keywords are settings: `max_rows=5` is THERMOBASE_MAX_ROWS=5."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=environment(database_url, **variables),
        capture_output=True,
        encoding="utf-8",
        input=input,
        cwd=cwd,
        timeout=300,
    )
    assert not check or done.returncode == 0, done.stderr
    return done


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=60, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"{what} was not met within {seconds} s"
        time.sleep(0.02)
    return found


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log: Path
    http: httpx.Client

    def wait_until_up(self):
        def up():
            assert self.process.poll() is None, self.log.read_text()
            try:
                return self.http.get("/health").is_success
            except httpx.TransportError:
                return False

        wait_until(up, 120, "a healthy server")

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(40)
        finally:
            self.process.kill()


@contextmanager
def running_server(database_url, folder, workers=1, port=None, wait=True, command=COMMAND, **variables):
    port = port or free_port()
    url, log = f"http://127.0.0.1:{port}", Path(folder) / f"server-{port}.log"
    with log.open("ab") as output, httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
        process = subprocess.Popen(
            [*command, "serve", "--port", str(port), "--workers", str(workers)],
            env=environment(database_url, **variables),
            stdout=output,
            stderr=output,
        )
        server = Server(url, process, log, http)
        try:
            if wait:
                server.wait_until_up()
            yield server
        finally:
            server.stop()
