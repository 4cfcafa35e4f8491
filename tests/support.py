"""Paths and small helpers that tests of every layer share."""

import csv
import os
from pathlib import Path

import pytest

from thermobase.documents.compile import compile_document
from thermobase.documents.parse import load_one, validate

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"


def corpus(*parts):
    """A path in the folder of other people's files. Skips the test if there is no such folder."""
    folder = os.environ.get("THERMOBASE_TEST_CORPUS")
    if not folder:
        pytest.skip("THERMOBASE_TEST_CORPUS is not set")
    return Path(folder).joinpath(*parts)


def printed_rows(name):
    """The rows of a paper's table, as text, without the header."""
    with (DATA / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def seed_data(name):
    """A curated seed as plain data."""
    return load_one((ROOT / "seed" / "curated" / f"{name}.yaml").read_bytes())


def compiled(data):
    return compile_document(validate(data))


API = "/api/v1"


def get(client, path, **params):
    """The JSON of a read that must succeed."""
    response = client.get(API + path, params=params)
    assert response.status_code == 200, response.text
    return response.json()


def problem(response, status, code):
    """The problem document of a response that must be this refusal."""
    assert (response.status_code, response.json().get("code")) == (status, code), response.text
    assert response.headers["content-type"] == "application/problem+json"
    return response.json()


def made_up(formula="TiB2", a=50.0, **more):
    """A sound document with invented numbers: Cp = a + T/100 from 298.15 to 2000 K."""
    return {
        "formula": formula,
        "state": "condensed",
        "standard": {"DfH298": -100_000, "S298": 30, "H298_H0": 5000},
        "phases": [{"name": "crystal", "segments": [{"T": [298.15, 2000], "cp": {"0": a, "1": 0.01}}]}],
        "references": [{"citation": "Numbers made up for a test"}],
    } | more


def submit(client, headers, document, **params):
    """The answer to a submission that must be accepted."""
    response = client.post(f"{API}/admin/assessments", json=document, headers=headers, params=params)
    assert response.status_code == 201, response.text
    return response.json()
