"""`python -m benchmarks [PART...]` prints Markdown tables, and fails if a target is missed."""

import sys
import tempfile
from pathlib import Path

from benchmarks import command, evaluation, import_chemkin, memory, scale, serving
from benchmarks.harness import Bench

PARTS = {module.__name__.split(".")[1]: module for module in (evaluation, serving, command, scale, memory)}


def main(wanted: list[str]) -> int:
    if unknown := set(wanted) - {*PARTS, "import"}:
        sys.exit(f"There is no part {unknown.pop()}; choose from {', '.join(PARTS)} and import.")
    missed = 0
    print("| Work | Thermobase | Against | Ratio | Target |\n| --- | ---: | ---: | ---: | --- |")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        for name, part in PARTS.items():
            for row in part.rows(bench) if name in wanted or not wanted else ():
                print(row, flush=True)
                missed += not row.met
    if "import" in wanted or not wanted:
        print()
        import_chemkin.main()
    return bool(missed)


sys.exit(main(sys.argv[1:]))
