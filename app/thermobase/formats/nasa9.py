"""NASA-9: the `thermo.inp` of CEA, and the THERMO NASA9 block of a mechanism."""

import re
from collections.abc import Iterator

from thermobase.formats.base import Record, Skipped
from thermobase.formats.nasa9_records import HEADER, records
from thermobase.formats.nasa9_substances import substances
from thermobase.formats.nasa9_writer import write
from thermobase.limits import DEFAULT_LIMITS, Limits

__all__ = ["detect", "read", "write"]

_START = re.compile(rf"^ {{0,8}}{HEADER.pattern}.*\n\s{{0,200}}[0-9]+\.[0-9]*[ \t]+[0-9]+\.", re.MULTILINE)


def detect(text: str) -> bool:
    """Whether some composition line is followed by a temperature range."""
    return _START.search(text.replace("\xa0", " ")) is not None


def read(text: str, limits: Limits = DEFAULT_LIMITS) -> Iterator[Record | Skipped]:
    return substances(records(text, limits))
