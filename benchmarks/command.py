"""A look-up from the shell, against importing the libraries that it cannot do without."""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks.harness import Bench, Row, medians, ms
from tests.processes import thermobase


def rows(bench: Bench) -> Iterator[Row]:
    url = bench.databases.seeded()
    ours, theirs = medians(
        lambda: thermobase(url, "table", "ZrC"),
        lambda: subprocess.run([sys.executable, "-c", "import numpy, sqlalchemy, pydantic"], check=True),
        rounds=15,
    )
    work = "`thermobase table ZrC`; our time ÷ importing numpy, SQLAlchemy and pydantic"
    yield Row(work, ms(ours), ms(theirs), ours / theirs, at_most=2)
