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
