"""Chemical formulas: fractional counts, brackets, hydrates and ions."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from thermobase.core.elements import ELECTRON, ELECTRON_MASS, elements
from thermobase.errors import Invalid, quoted
from thermobase.limits import Limits

_TYPOGRAPHY = str.maketrans("₀₁₂₃₄₅₆₇₈₉₊₋⁺⁻−–—‐‑•∙⋅*\xa0", "0123456789+-+------···· ")
_SUPERSCRIPTS = str.maketrans("¹²³⁴⁵⁶⁷⁸⁹", "123456789")
_RAISED_CHARGE = re.compile(r"([¹²³⁴⁵⁶⁷⁸⁹])([⁺⁻])")
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?|\.[0-9]+")
_SYMBOL = re.compile(r"[A-Z][a-z]?")
_CHARGE = re.compile(r"(?:\^([0-9]{1,2})([+-])|([+-])([0-9]{1,2})|(\++|-+))$")
# "CuSO4.5H2O": a full stop before water is a hydrate dot, unless it follows a lone 0 ("Fe0.5H2O").
_FULL_STOP_HYDRATE = re.compile(r"(?<![A-Za-z)\]·.]0)\.(?=(?:[0-9]{1,2}|0\.[0-9]+)?H2O(?:\([A-Za-z]+\))?$)")
_BARE_POINT = re.compile(r"(?<=[A-Za-z])\.(?=[0-9]+(?:[A-Z(]|$))")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_MAX_COUNT = 1e9


@dataclass(frozen=True, slots=True)
class Formula:
    """Atoms in order of first appearance, and the charge in elementary charges."""

    atoms: tuple[tuple[str, float], ...]
    charge: float = 0.0

    @classmethod
    def of(cls, amounts: Mapping[str, float]) -> "Formula":
        """From amounts by symbol, in which `E` counts electrons.

        >>> str(Formula.of({"Al": 1, "E": -1}))
        'Al+'
        """
        atoms = tuple((symbol, float(n)) for symbol, n in amounts.items() if symbol != ELECTRON and n)
        return cls(atoms, 0.0 - amounts.get(ELECTRON, 0.0))

    @property
    def amounts(self) -> dict[str, float]:
        """What a reaction conserves: the atoms and, for an ion, the electrons under `E`."""
        return dict(self.atoms) | ({ELECTRON: -self.charge} if self.charge else {})

    @property
    def molar_mass(self) -> float:
        """In g/mol, from the standard atomic weights."""
        table = elements()
        return sum(table[symbol].mass * n for symbol, n in self.atoms) - self.charge * ELECTRON_MASS

    @property
    def hill(self) -> str:
        """The formula in Hill order. Two formulas have the same composition when this is equal.

        >>> parse_formula("CH3COOH").hill
        'C2H4O2'
        """
        first = ("C", "H") if any(symbol == "C" for symbol, _ in self.atoms) else ()
        ordered = sorted(self.atoms, key=lambda atom: (atom[0] not in first, atom[0]))
        return str(Formula(tuple(ordered), self.charge))

    def __str__(self) -> str:
        body = "".join(symbol + ("" if n == 1 else format_count(n)) for symbol, n in self.atoms) or "e"
        if _FULL_STOP_HYDRATE.search(body):
            body += "1"  # C1.5H2O1 is no hydrate
        if not self.charge:
            return body
        size = abs(self.charge)
        return body + ("+" if self.charge > 0 else "-") + ("" if size == 1 else format_count(size))


def format_count(count: float) -> str:
    """A count without an exponent or trailing zeros."""
    if count == int(count):
        return str(int(count))
    return np.format_float_positional(count, precision=12, trim="-")


def normalise(text: str) -> str:
    """Plain characters for subscripts, raised charges, dashes and hydrate dots.

    >>> normalise("Be₃N₂"), normalise("CuSO4.5H2O"), normalise("Fe³⁺")
    ('Be3N2', 'CuSO4·5H2O', 'Fe+3')
    """
    if not text.isascii():
        text = _RAISED_CHARGE.sub(lambda m: m[2] + m[1].translate(_SUPERSCRIPTS), text)
    text = text.translate(_TYPOGRAPHY).strip()
    if "·" in text:
        return "·".join(part.strip() for part in text.split("·"))
    return _BARE_POINT.sub("0.", _FULL_STOP_HYDRATE.sub("·", text)) if "." in text else text


def parse_formula(text: str, limits: Limits | None = None) -> Formula:
    """Read a formula. A charge is written `Fe+3`, `Fe+++`, `Fe^3+` or `Fe³⁺`; `e-` is the electron.

    >>> parse_formula("Ca(OH)2").amounts
    {'Ca': 1.0, 'O': 2.0, 'H': 2.0}
    >>> parse_formula("CaSO4·0.5H2O").hill
    'CaHO4.5S'
    """
    if limits:
        limits.check("max_formula_length", len(text), "characters in a formula")
    return _parsed(text, limits)


@lru_cache(maxsize=256)  # resolving one name reads it several times
def _parsed(text: str, limits: Limits | None) -> Formula:
    body, charge = split_charge(normalise(text))
    if body == "e" and charge == -1:
        return Formula((), -1.0)
    total: dict[str, float] = {}
    for index, part in enumerate(body.split("·")):
        factor = _NUMBER.match(part) if index else None
        group = _parse_group(part[factor.end() :] if factor else part, text, limits)
        _add(total, group, float(factor[0]) if factor else 1.0)
    if not all(math.isfinite(n) and 1e-9 <= n <= _MAX_COUNT for n in total.values()):
        raise _unreadable(text, "a count is zero or too large")
    return Formula(tuple((symbol, round(n, 12)) for symbol, n in total.items()), charge)


def split_charge(text: str) -> tuple[str, float]:
    """Normalised text without the charge at its end, and that charge."""
    match = _CHARGE.search(text, max(0, len(text) - 20))
    if not match:
        return text, 0.0
    sign = match[2] or match[3] or match[5][0]
    size = float(match[1] or match[4] or len(match[5]))
    return text[: match.start()], (size if sign == "+" else 0.0 - size)


def _parse_group(part: str, whole: str, limits: Limits | None) -> dict[str, float]:
    current: dict[str, float] = {}
    opened: list[tuple[str, dict[str, float]]] = []
    at = 0
    while at < len(part):
        if part[at] in _CLOSERS:
            opened.append((_CLOSERS[part[at]], current))
            if limits:
                limits.check("max_formula_depth", len(opened), "levels of brackets in a formula")
            current, at = {}, at + 1
            continue
        if opened and part[at] == opened[-1][0] and current:
            unit, current, at = current, opened.pop()[1], at + 1
        elif symbol := _SYMBOL.match(part, at):
            if symbol[0] not in elements():
                raise _unreadable(whole, f"{symbol[0]} is not an element")
            unit, at = {symbol[0]: 1.0}, symbol.end()
        else:
            raise _unreadable(whole, f"unexpected {quoted(part[at])} after {quoted(part[:at])}")
        count = _NUMBER.match(part, at)
        _add(current, unit, float(count[0]) if count else 1.0)
        at = count.end() if count else at
    if opened:
        raise _unreadable(whole, f"a closing {opened[-1][0]!r} is missing")
    if not current:
        raise _unreadable(whole, "an element is missing")
    return current


def _add(total: dict[str, float], unit: dict[str, float], factor: float) -> None:
    for symbol, count in unit.items():
        total[symbol] = total.get(symbol, 0.0) + count * factor


def _unreadable(text: str, cause: str) -> Invalid:
    return Invalid(f"{quoted(text)} is not a formula: {cause}.")
