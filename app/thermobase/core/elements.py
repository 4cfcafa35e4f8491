"""The chemical elements, with deuterium and tritium as the field's tables count them."""

from functools import cache
from typing import NamedTuple

ELECTRON = "E"
"""The electron's key in a composition; a singly charged cation has −1 of it."""

ELECTRON_MASS = 5.48579909e-4

NOBLE_GASES = frozenset({"He", "Ne", "Ar", "Kr", "Xe", "Rn"})
HYDROGEN_AND_HALOGENS = frozenset({"H", "D", "T", "F", "Cl", "Br", "I"})

_PERIOD_ENDS = (2, 10, 18, 36, 54, 86, 118)


class Element(NamedTuple):
    symbol: str
    name: str
    number: int
    mass: float

    @property
    def period(self) -> int:
        return next(row for row, end in enumerate(_PERIOD_ENDS, 1) if self.number <= end)

    @property
    def place(self) -> int:
        """Its position in its period, from 1."""
        return self.number - (0, *_PERIOD_ENDS)[self.period - 1]

    @property
    def group(self) -> int:
        """From 1 to 18. The lanthanides and actinides count as 3."""
        if self.place <= min(self.period, 2):
            return self.place
        return max(3, 18 - (_PERIOD_ENDS[self.period - 1] - self.number))


@cache
def elements() -> dict[str, Element]:
    """Every element by symbol, in order of atomic number, then D and T."""
    import periodictable  # 60 ms that a plain look-up does not need

    known = [e for e in periodictable.elements if e.number > 0] + [periodictable.D, periodictable.T]
    return {e.symbol: Element(e.symbol, e.name, e.number, e.mass) for e in known}
