"""The shortcut for one temperature answers as the route does, byte for byte."""

import math
import random
from contextlib import closing
from urllib.parse import quote

import pytest
from fastapi.testclient import TestClient

from tests.support import API, made_up, submit
from thermobase.api import lookups
from thermobase.catalog.prepared import Wanted, prepare
from thermobase.curation.startup import start
from thermobase.server import create_app
from thermobase.settings import Settings

OPTIONS = [
    *(
        "units=cal",
        "units=R",
        "units=kJ&per=kg",
        "T_unit=C",
        "T_unit=F",
        "standard_pressure=atm",
        "revision=3",
    ),
    *(
        "functions=Cp",
        "functions=logKf,S",
        "functions=gef&functions=DfH",
        "formation=condensed",
        "phase=liquid",
    ),
    *(
        "out_of_range=null",
        "out_of_range=extrapolate",
        "uncertainty=true",
        "format=csv",
        "T=400",
        "colour=red",
    ),
]


@pytest.fixture
def shortcuts(monkeypatch):
    taken, numbers_at = [], lookups.numbers_at
    monkeypatch.setattr(lookups, "numbers_at", lambda *given: taken.append(1) or numbers_at(*given))
    return taken


def assert_as_the_route(client, name, T, options="", **headers):
    """The shortcut does not know T when it is spelt %54."""
    path = f"{API}/substances/{quote(name, safe='')}/functions"
    routed, short = (client.get(f"{path}?{key}={T!r}&{options}", headers=headers) for key in ("%54", "T"))
    assert (short.status_code, short.content) == (routed.status_code, routed.content), (name, T, options)
    assert short.headers == routed.headers
    return short


def compare_at_random(client, count):
    catalog, chance = client.app.state.service.catalog(), random.Random(5)
    ids = [f"{entry.collection}:{entry.id}" for entry in catalog.entries() if entry.phases]
    for name in ["ZrC", "Be3N2", "Fe(stable)", "H2O", "e-", "N2", "Al+", *chance.sample(ids, count)]:
        collection, _, name = name.rpartition(":")
        try:
            changes = prepare(catalog.within(collection), (name,), Wanted()).changes[:-1]
        except LookupError:
            continue
        for options in ("", "&".join(chance.sample(OPTIONS, 2))):
            options += f"&collection={collection}" * bool(collection)
            for edge in chance.sample(changes, min(3, len(changes))):
                for T in (edge * 0.999, math.nextafter(edge, math.inf), edge, edge * 1.001):
                    assert_as_the_route(client, name, T, options)


def test_it_answers_as_the_route_on_both_sides_of_each_change(shared_url, shortcuts):
    with (
        closing(start(Settings(database_url=shared_url))) as service,
        TestClient(create_app(service)) as client,
    ):
        compare_at_random(client, 3)
        assert len(shortcuts) > 100
        for options in OPTIONS:
            for T in (0, 298.15, 1234.5678912345, 1e9, 1e-300):
                assert_as_the_route(client, "ZrC", T, options)
        first = assert_as_the_route(client, "ZrC", 500)
        pinned = assert_as_the_route(client, "ZrC", 500, f"revision={first.headers['thermobase-revision']}")
        assert "immutable" in pinned.headers["cache-control"]
        assert (
            assert_as_the_route(client, "ZrC", 500, **{"If-None-Match": first.headers["etag"]}).status_code
            == 304
        )


@pytest.mark.slow
def test_the_same_for_records_of_every_library(libraries_url):
    with (
        closing(start(Settings(database_url=libraries_url))) as service,
        TestClient(create_app(service)) as client,
    ):
        compare_at_random(client, 50)


def test_it_follows_a_publication_at_once(client, editor, shortcuts):
    for Cp in (40, 50):
        submit(client, editor, made_up("HfC", Cp), publish=True)
        assert assert_as_the_route(client, "HfC", 500).json()["Cp"] == [Cp + 5]
    assert len(shortcuts) == 2
