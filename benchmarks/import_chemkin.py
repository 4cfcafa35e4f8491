"""Importing a large CHEMKIN file, against what Cantera's ck2yaml takes to convert the same file.

Each command runs in a process of its own, and each import goes into a fresh copy of a seeded SQLite database.
"""

import json
import math
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SIZES = (2_500, 5_000, 10_000, 20_000)
COMPARED = 10_000


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def chemkin_file(count: int) -> str:
    """Invented hydrocarbons, each with its own midpoint and two ranges that meet there."""
    rng = random.Random(count)
    lines = ["THERMO ALL", "   300.000  1000.000  5000.000"]
    for index in range(count):
        carbon, hydrogen, oxygen = rng.randint(1, 16), rng.randint(1, 34), rng.randint(0, 4)
        size, middle = carbon + hydrogen + oxygen, float(rng.randint(1000, 1500))
        upper = [size * a for a in (0.9, 1.4e-3, -4.8e-7, 7.4e-11, -4.3e-15)]
        upper += [rng.uniform(-5e4, 2e4), rng.uniform(20, 40)]
        lower = _bent(upper, middle, -0.6 * size / middle**2)
        a = [f"{value:15.8E}" for value in upper + lower]
        elements = f"C {carbon:3}H {hydrogen:3}O {oxygen:3}"
        lines.append(f"S{index:<23}{elements:20}G{300:10.3f}{5000:10.3f}{middle:8.2f}      1")
        lines += [f"{''.join(a[5 * row : 5 * row + 5]):79}{row + 2}" for row in range(3)]
    return "\n".join([*lines, "END", ""])


def _bent(a: list[float], T: float, c: float) -> list[float]:
    """The coefficients with c·(t − T)² added to Cp/R, and H and S unchanged at T."""
    step = [c * T**2, -2 * c * T, c, 0, 0, -c * T**3 / 3, c * T**2 * (1.5 - math.log(T))]
    return [value + change for value, change in zip(a, step, strict=True)]


def _run(arguments: list[str], database: Path) -> tuple[Cost, str]:
    environment = os.environ | {"THERMOBASE_DATABASE_URL": f"sqlite:///{database}"}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", *arguments], env=environment, stdout=output, stderr=messages
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        messages.seek(0)
        if process.returncode:
            raise RuntimeError(f"{' '.join(arguments)} failed: {messages.read()}")
        unit = 1 if sys.platform == "darwin" else 1024
        return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6), output.read()


def main() -> None:
    print("| Command | Records | Time, s | CPU, s | Peak memory, MB | Time ÷ ck2yaml's |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seeded = folder / "seeded" / "thermobase.sqlite"
        seeded.parent.mkdir()
        _run(["thermobase", "show", "ZrC"], seeded)
        for count in SIZES:
            file = folder / f"{count}.dat"
            file.write_text(chemkin_file(count))
            database = shutil.copytree(seeded.parent, folder / str(count)) / seeded.name
            cost, answer = _run(
                ["thermobase", "import", str(file), "--collection", "big", "--json"], database
            )
            if json.loads(answer)["imported"] != count:
                raise RuntimeError(f"Not all of the {count} records were imported.")
            ratio = ""
            if count == COMPARED:
                arguments = ["cantera.ck2yaml", f"--thermo={file}", f"--output={folder / 'converted.yaml'}"]
                theirs, _ = _run(arguments, database)
                _print_row("ck2yaml", count, theirs, "1")
                ratio = f"{cost.seconds / theirs.seconds:.2f}"
            _print_row("thermobase import", count, cost, ratio)


def _print_row(command: str, count: int, cost: Cost, ratio: str) -> None:
    figures = f"{cost.seconds:.1f} | {cost.cpu_seconds:.1f} | {cost.megabytes:.0f}"
    print(f"| `{command}` | {count:,} | {figures} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
