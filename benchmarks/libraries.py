"""A database with every library, against one with the seeds alone. It downloads the wheels. Linux only."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from urllib.parse import quote

import thermobase as package
from benchmarks.harness import Bench, Row, medians, ms, peak_memory
from tests.processes import Server, running_server, thermobase
from tests.support import API, get

FIRST_START = 180  # s
MEMORY, MEMORY_WITH_KERNELS = 300, 450  # MB
LOOK_UPS = 300
NAMES = ("ZrC", "N2", "CO2", "water(l)", "Al2O3(c)")


def rows(bench: Bench) -> Iterator[Row]:
    seeds, everything = bench.databases.seeded(), bench.databases.empty()
    start = time.perf_counter()
    with running_server(
        everything, bench.folder, libraries="all", cache_dir=bench.folder / "cache"
    ) as server:
        taken = time.perf_counter() - start
        assert all(one["loaded"] for one in get(server.http, "/libraries")["items"]), server.log.read_text()
        work = "The first start, which seeds, downloads and loads every library; ours ÷ the budget"
        yield Row(work, ms(taken), f"{FIRST_START} s", taken / FIRST_START, at_most=1)
        yield _memory(server)
        with running_server(seeds, bench.folder) as small:
            ours, theirs = medians(*(partial(_look_ups, one) for one in (server, small)), rounds=60)
        yield _memory_with_kernels(server)
    work = "`GET …/functions?T=…` with every library; our time ÷ that with the seeds alone"
    yield Row(work, ms(ours / LOOK_UPS), ms(theirs / LOOK_UPS), ours / theirs, at_most=1.1)
    with closing(package.open(everything)) as large, closing(package.open(seeds)) as small_db:
        ours, theirs = medians(*(partial(_in_process, db) for db in (large, small_db)), rounds=25)
    work = "`db[name].functions(T)` with every library; our time ÷ that with the seeds alone"
    yield Row(work, ms(ours / LOOK_UPS), ms(theirs / LOOK_UPS), ours / theirs, at_most=1.1)
    ours, theirs = medians(
        lambda: thermobase(everything, "table", "ZrC"),
        lambda: subprocess.run([sys.executable, "-c", "import numpy, sqlalchemy, pydantic"], check=True),
        rounds=15,
    )
    work = "`thermobase table ZrC` with every library; our time ÷ importing numpy, SQLAlchemy and pydantic"
    yield Row(work, ms(ours), ms(theirs), ours / theirs, at_most=2)


def _memory(server: Server) -> Row:
    """Of the server that has just loaded them, after a fifth of all tables, every record and a snapshot."""
    http = server.http
    for collection in get(http, "/collections")["search_path"]:
        listed = get(http, "/substances", collection=collection, limit=5000)["items"]
        ids = [item["id"] for item in listed if item["range"]]
        for id in ids[::5]:
            for route in ("", "/table"):
                get(http, f"/substances/{quote(id, safe='')}{route}", collection=collection)
        batch = {"substances": ids, "T": [298.15, 1000], "out_of_range": "null", "collection": collection}
        http.post(f"{API}/evaluate", json=batch).raise_for_status()
    get(http, "/substances", q="oxide")
    http.get(f"{API}/snapshot").raise_for_status()
    return peak_memory(server, "with every library", MEMORY)


def _memory_with_kernels(server: Server) -> Row:
    sweep = {"feed": {"CH4": 1, "O2": 0.4, "N2": 1.5}, "T": list(range(500, 3500, 3))}
    batch = {"substances": ["N2"] * 300, "T": list(range(300, 1300)), "functions": ["Cp"]}
    for route, body in (("equilibrate", sweep), ("evaluate", batch)):
        server.http.post(f"{API}/{route}", json=body, timeout=300).raise_for_status()
    return peak_memory(server, "when it has also used both kernels", MEMORY_WITH_KERNELS)


def _look_ups(server: Server) -> None:
    for turn in range(LOOK_UPS):
        get(server.http, f"/substances/{NAMES[turn % len(NAMES)]}/functions", T=300 + turn / 10)


def _in_process(db: package.Database) -> None:
    for turn in range(LOOK_UPS):
        db[NAMES[turn % len(NAMES)]].functions(300 + turn / 10)
