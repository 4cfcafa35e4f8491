"""Where today's answer falls short of a release's. It may add to it, reword remarks and move last digits."""

import math
import re
import tomllib
from pathlib import Path

import cantera
import numpy as np

_PROSE = frozenset({"notes", "message", "detail", "title", "reason", "suggestions", "description"})
_NUMBER = re.compile(r"(?<![\w.])([-+]?\d+\.?(\d*)(?:[eEdD]([-+]?\d+))?)|([-+]\d\.(\d+)[eEdD]([-+]\d+))")
_NASA7_RECORD = re.compile(
    r"^(.{45}(.{10})(.{10})(.{8}).{6}1)\n(.{75}) +2\n(.{75}) +3\n(.{60}) +4$", re.MULTILINE
)
_SHOWN = 100


def differences(then, now, place="", rel=1e-10):
    """Pairs of a place and what is wrong there."""
    key = place.rpartition(".")[2]
    if isinstance(then, dict) and isinstance(now, dict):
        for name, value in then.items():
            if name not in now:
                yield f"{place}.{name}", "is missing"
            elif name not in _PROSE:
                yield from differences(value, now[name], f"{place}.{name}", rel)
    elif isinstance(then, list) and isinstance(now, list):
        if key == "lines":
            yield from _lost_lines(_as_functions(then), _as_functions(now), place, rel)
        elif key == "required":
            yield from ((place, f"has gained {name}") for name in now if now.count(name) > then.count(name))
        elif len(now) < len(then) or (len(now) > len(then) and key != "order"):
            yield place, f"had {len(then)} items and has {len(now)}"
        else:
            for position, pair in enumerate(zip(then, now, strict=False)):
                yield from differences(*pair, f"{place}[{position}]", rel)
    elif type(then) is float and type(now) in (float, int):
        if not math.isclose(then, now, rel_tol=rel, abs_tol=_near_zero(then, rel)):
            yield place, f"was {then!r} and is {now!r}"
    elif key == "equation" and isinstance(then, str) and isinstance(now, str) and then.startswith("Cp ="):
        yield from _lost_lines([then], [now], place, rel)
    elif then != now:
        yield place, f"was {repr(then)[:_SHOWN]} and is {repr(now)[:_SHOWN]}"


def _near_zero(value, rel):
    """A difference of two enthalpies of 1e6 J/mol is noise below 1e-9, but a small coefficient is not."""
    return 10 * rel if value == 0 or abs(value) > 1e-12 else 1e-9


def _as_functions(lines):
    """A text with Cp/R, H/RT and S/R in place of each NASA-7 record's coefficients.

    A refit's equations are nearly singular, so its coefficients differ between processors, in the release
    too, while their sums do not. Four decimals are what a narrow range's nine-digit coefficients hold.
    """

    def functions(record):
        low, high, middle = map(float, record.group(2, 3, 4))
        a = np.array(re.findall(".{15}", "".join(record.group(5, 6, 7))), dtype=float)
        rows = [record[1]]
        for terms, ends in ((a[7:], (low, middle)), (a[:7], (middle, high))):
            polynomial = cantera.NasaPoly2(low, high, cantera.one_atm, [middle, *terms, *terms])
            for T in np.linspace(*ends, 5):
                Cp, H, S = (f(T) / cantera.gas_constant for f in (polynomial.cp, polynomial.h, polynomial.s))
                rows.append(f"{T:.2f} K: {Cp:.4f} {H / T:.4f} {S:.4f}")
        return "\n".join(rows)

    return _NASA7_RECORD.sub(functions, "\n".join(lines)).split("\n")


def _lost_lines(then, now, place, rel):
    """Each line of a text must still be there, in order."""
    remaining = [_parts(line) for line in now]
    for number, line in enumerate(then):
        words, numbers = _parts(line)
        for position, (others, values) in enumerate(remaining):
            if words == others and all(
                math.isclose(a, b, rel_tol=rel, abs_tol=max(digit, 1e-9 * (a * b == 0)))
                for (a, digit), (b, _) in zip(numbers, values, strict=True)
            ):
                del remaining[: position + 1]
                break
        else:
            if line.strip():
                yield f"{place}[{number}]", f"is lost: {line[:_SHOWN]!r}"


def _parts(line):
    """A line's words, and its numbers, each with the worth of its last digit if it is no integer."""
    numbers = []
    for found in _NUMBER.finditer(line):
        text, decimals, exponent = found.groups()[:3] if found[1] else found.groups()[3:]
        digit = 1.01 * 10.0 ** min(int(exponent or 0) - len(decimals), 300) if decimals else 0
        numbers.append((float(re.sub("[dD]", "e", text)), digit))
    return _NUMBER.sub("\0", line).split(), numbers


def corrections():
    """The patterns of the files in corrected/, in which `*` stands for any text."""
    listed = [
        pattern
        for file in sorted((Path(__file__).parent / "corrected").glob("*.toml"))
        for entry in tomllib.loads(file.read_text(encoding="utf-8")).get("correction", ())
        if entry["reason"].strip()
        for pattern in entry["answers"]
    ]
    return [re.compile(".*".join(map(re.escape, pattern.split("*"))), re.DOTALL) for pattern in listed]


def assert_kept(then, now, rel=1e-10):
    """Both are answers by question."""
    corrected = corrections()
    faults = []
    for question, answer in then.items():
        found = differences(answer, now[question], rel=rel) if question in now else [("", "is gone")]
        lines = [f"{question} :: {place} {fault}" for place, fault in found]
        faults += [line for line in lines if not any(pattern.match(line) for pattern in corrected)][:3]
    assert not faults, "\n".join([f"{len(faults)} differences from the release:", *faults[:60]])
