"""Each limit refuses before the memory is spent: the server runs under a cap that the work would burst."""

import gzip
import json
import re
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from tests.operations.test_servers import editor_of
from tests.support import API, ROOT, get, made_up
from thermobase.limits import Limits
from thermobase.settings import Settings

HEADROOM = 400 * 2**20


def table_of(rows):
    table = {"T": [300 + row for row in range(rows)], "Cp": [30] * rows}
    return made_up(phases=[{"segments": [{"T": [300, 299 + rows], "table": table}]}])


def endless():
    for _ in range(34):
        yield b" " * 2**20


def requests():
    """(limit, status, path, body)"""
    laughs = "a: &a [x,x,x,x,x,x,x,x,x]\n" + "".join(
        f"{name}: &{name} [{','.join([f'*{before}'] * 9)}]\n"
        for before, name in zip("abcdefghijk", "bcdefghijkl", strict=True)
    )
    yield "max_temperatures", 422, "/substances/ZrC/table?step=1e-5", None
    yield "max_temperatures", 422, "/evaluate", {"substances": ["N2"], "T": [300] * 100_001}
    yield "max_values", 422, "/evaluate", {"substances": ["N2"] * 10_000, "T": [300] * 100_000}
    yield "max_substances", 422, "/evaluate", {"substances": ["N2"] * 1_000_000, "T": [300]}
    yield "max_upload_bytes", 413, "/admin/assessments", b" " * (32 * 2**20 + 1)
    yield "max_upload_bytes", 413, "/evaluate", endless()
    yield "max_unpacked_bytes", 413, "/admin/imports?collection=bomb", gzip.compress(b" " * 2**24) * 200
    yield "max_rows", 422, "/workbench/fit?formula=HfN", b"T (K),Cp/R\n" + b"300,4\n" * 4_000_000
    yield "max_segments", 422, "/admin/assessments", table_of(2002)
    yield "max_species", 422, "/reactions?equation=" + "%2B".join(["N2"] * 51) + "=N2", None
    yield "max_formula_length", 422, "/admin/assessments", made_up("H" * 201)
    yield "max_formula_depth", 422, "/admin/assessments", made_up("(" * 11 + "H" + ")" * 11)
    yield "max_nesting", 422, "/admin/assessments", b'{"a":' * 5_000_000
    yield "max_nesting", 422, "/admin/assessments", b"a: " + b"[" * 30_000_000
    yield "max_nodes", 422, "/admin/assessments", laughs.encode()
    yield "max_nodes", 422, "/evaluate", b'{"T": [' + b"[]," * 10_000_000 + b"0]}"


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_each_limit_refuses_under_a_memory_cap(sqlite, serve):
    import resource

    url = sqlite.seeded()
    headers, server = editor_of(url), serve(url)
    used = (
        int(re.search(r"VmData:\s*(\d+) kB", Path(f"/proc/{server.process.pid}/status").read_text())[1])
        * 1024
    )
    resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (used + HEADROOM,) * 2)
    met = set()
    for limit, status, path, body in requests():
        content = json.dumps(body) if isinstance(body, dict) else body
        response = server.http.request(
            "POST" if body else "GET", API + path, content=content, headers=headers
        )
        assert (response.status_code, response.json().get("limit")) == (status, limit), response.text
        assert f"THERMOBASE_{limit.upper()}" in response.json()["detail"]
        met.add(limit)
    assert met == {field.name for field in fields(Limits)}
    assert get(server.http, "/revisions")["revision"] == 3


def test_every_setting_is_documented_and_every_limit_is_a_setting():
    manual = (ROOT / "docs" / "operations.md").read_text(encoding="utf-8")
    assert [name for name in Settings.model_fields if f"`THERMOBASE_{name.upper()}`" not in manual] == []
    assert Settings(**{field.name: 7 for field in fields(Limits)}).limits() == Limits(
        *[7] * len(fields(Limits))
    )
