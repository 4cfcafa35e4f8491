"""The same requests to a server with 30,000 substances and to one with 3,000."""

import itertools
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial

from benchmarks.harness import Bench, Row, medians, ms
from benchmarks.import_chemkin import chemkin_file
from tests.processes import Server, running_server, thermobase
from tests.support import get, made_up, submit

SEEDED = 1623


def rows(bench: Bench) -> Iterator[Row]:
    with ExitStack() as stack:
        servers = [_server(bench, stack, size) for size in (30_000, 3_000)]
        numbers = itertools.count()  # a new substance each time, so that no cache answers

        def name() -> str:
            return f"S{next(numbers) % 1300}"

        works = {
            "Look-up": lambda server, _: get(server.http, f"/substances/{name()}", collection="big"),
            "Search": lambda server, _: get(server.http, "/substances", q="ZrC"),
            "Evaluation": lambda server, _: get(
                server.http, f"/substances/{name()}/functions", T=1000, collection="big"
            ),
            "Publishing one assessment": lambda server, headers: submit(
                server.http, headers, made_up(f"Ti{next(numbers) + 2}C"), collection="big", publish=True
            ),
        }
        for work, request in works.items():
            large, small = medians(*(partial(request, *server) for server in servers), rounds=150)
            yield Row(f"{work}; 30,000 substances ÷ 3,000", ms(large), ms(small), large / small, at_most=1.5)


def _server(bench: Bench, stack: ExitStack, size: int) -> tuple[Server, dict[str, str]]:
    url, file = bench.databases.seeded(), bench.folder / f"{size}.dat"
    file.write_text(chemkin_file(size - SEEDED))
    thermobase(url, "import", file, "--collection", "big")
    token = thermobase(url, "token", "create", "bench", "--role", "editor").stdout.strip()
    return stack.enter_context(running_server(url, bench.folder)), {"Authorization": f"Bearer {token}"}
