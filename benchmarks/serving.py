"""One worker over the loopback interface. Needs `wrk`."""

import http.client
import io
import json
import re
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.evaluation import FUNCTIONS, cantera_arrays, cantera_gas
from benchmarks.harness import Bench, Row, medians, ms
from benchmarks.import_chemkin import chemkin_file
from tests.processes import Server, running_server, thermobase
from tests.support import DATA

SMALL = "/api/v1/substances/ZrC/functions?T="
SCRIPT = f'request = function() return wrk.format("GET", "{SMALL}" .. (300 + 4000 * math.random())) end'
EMPTY_SERVER = (
    "import sys, uvicorn; uvicorn.run('benchmarks.empty_app:app', port=int(sys.argv[3]), access_log=False)"
)


def rows(bench: Bench) -> Iterator[Row]:
    if not shutil.which("wrk"):
        sys.exit("This part needs wrk: apt-get install wrk.")
    url = bench.databases.copy(bench.with_nasa_gas)
    token = thermobase(url, "token", "create", "bench", "--role", "editor").stdout.strip()
    with running_server(url, bench.folder) as server:
        with running_server(None, bench.folder, command=[sys.executable, "-c", EMPTY_SERVER]) as empty:
            yield _single_values(bench, server, empty)
            yield from _million_values(server, empty)
        yield from _beside_heavy_work(server, {"Authorization": f"Bearer {token}"})


def _single_values(bench: Bench, server: Server, empty: Server) -> Row:
    script = bench.folder / "vary.lua"
    script.write_text(SCRIPT)

    def rate(url: str) -> float:
        report = subprocess.check_output(["wrk", "-t1", "-c32", "-d3s", "-s", script, url], text=True)
        assert "Non-2xx" not in report, report
        return float(re.search(r"Requests/sec:\s*([\d.]+)", report)[1])

    ours, theirs = np.median([[rate(server.url), rate(empty.url)] for _ in range(3)], axis=0)
    work = "`GET …/ZrC/functions?T=…`; our rate ÷ an empty FastAPI route's"
    return Row(work, f"{ours:,.0f}/s", f"{theirs:,.0f}/s", ours / theirs, at_least=0.6)


def _million_values(server: Server, empty: Server) -> Iterator[Row]:
    gas, T = cantera_gas(), np.linspace(300, 3000, 446)
    names, listed = [f"{name}(g)" for name in gas.species_names], T.tolist()
    body = json.dumps({"substances": names, "T": listed, "functions": FUNCTIONS, "collection": "cantera"})
    connections = [http.client.HTTPConnection(one.url.removeprefix("http://")) for one in (server, empty)]
    methods = [getattr(species.thermo, name) for species in gas.species() for name in ("cp", "h", "s")]

    def fetch(connection: http.client.HTTPConnection) -> list[np.ndarray]:
        connection.request("POST", "/api/v1/evaluate?format=npz", body)
        archive = np.load(io.BytesIO(connection.getresponse().read()))
        return [archive[name] for name in FUNCTIONS]

    assert sum(array.size for array in fetch(connections[0])) >= 1_000_000
    ours, floor, by_mixture, by_species = medians(
        *(partial(fetch, connection) for connection in connections),
        lambda: cantera_arrays(gas, T),
        lambda: np.array([[method(t) for t in listed] for method in methods]),
        rounds=30,
    )
    work = "A million values by `POST /evaluate?format=npz`, into arrays; our time ÷"
    yield Row(
        f"{work} Cantera's `standard_*` in process", ms(ours), ms(by_mixture), ours / by_mixture, at_most=1
    )
    yield Row(
        "The same ÷ Cantera's `thermo.cp`, `h` and `s`",
        ms(ours),
        ms(by_species),
        ours / by_species,
        at_most=1,
    )
    yield Row("The same ÷ a route that sends a ready-made archive", ms(ours), ms(floor), ours / floor)


def _beside_heavy_work(server: Server, headers: dict[str, str]) -> Iterator[Row]:
    batch = {"substances": ["N2"] * 30, "T": np.linspace(300, 3000, 30_000).tolist()}
    header, *points = (DATA / "hfn-heat-capacity-measured.csv").read_text().splitlines()
    heavy = {
        "a batch of ten million values": ("/api/v1/evaluate", json.dumps(batch)),
        "a fit of 19,000 points": ("/api/v1/workbench/fit?formula=HfN", "\n".join([header, *points * 200])),
        "an import of 5,000 records": (
            "/api/v1/admin/imports?collection=big&publish=true",
            chemkin_file(5000),
        ),
    }
    for name, (path, body) in heavy.items():
        request = threading.Thread(target=_post, args=[server, path, body, headers])
        start = time.perf_counter()
        request.start()
        waits = _latencies(server, request.is_alive)
        taken = time.perf_counter() - start
        slow = statistics.quantiles(waits, n=100)[98]
        work = f"A small request beside {name}; its 99th percentile ÷ the heavy one's time"
        yield Row(
            work, f"{ms(slow)} (median {ms(statistics.median(waits))})", ms(taken), slow / taken, at_most=0.05
        )


def _post(server: Server, path: str, body: str, headers: dict[str, str]) -> None:
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=300)
    connection.request("POST", path, body, headers)
    response = connection.getresponse()
    while response.read(2**20):
        pass
    connection.close()
    assert response.status < 300, response.status


def _latencies(server: Server, going_on: Callable[[], bool]) -> list[float]:
    waits: list[float] = []
    while going_on() and len(waits) < 50_000:
        start = time.perf_counter()
        server.http.get(f"{SMALL}{300 + len(waits) % 4000}").raise_for_status()
        waits.append(time.perf_counter() - start)
        time.sleep(0.005)
    return waits
