"""The chemical elements, with deuterium and tritium as the field's tables count them."""

from functools import cache
from typing import NamedTuple

ELECTRON = "E"
"""The electron's key in a composition; a singly charged cation has −1 of it."""

ELECTRON_MASS = 5.48579909e-4


class Element(NamedTuple):
    symbol: str
    name: str
    number: int
    mass: float


@cache
def elements() -> dict[str, Element]:
    """Every element by symbol, in order of atomic number, then D and T."""
    import periodictable  # 60 ms that a plain look-up does not need

    known = [e for e in periodictable.elements if e.number > 0] + [periodictable.D, periodictable.T]
    return {e.symbol: Element(e.symbol, e.name, e.number, e.mass) for e in known}
