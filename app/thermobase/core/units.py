"""The units and standard pressures in which answers are given."""

from functools import cache
from typing import Literal

from thermobase.core.constants import ATM, BAR, CALORIE, R

Units = Literal["J", "kJ", "cal", "R"]
StandardPressure = Literal["bar", "atm"]

PRESSURES: dict[str, float] = {"bar": BAR, "atm": ATM}

_ENERGIES = frozenset({"H_H0", "H_H298", "H", "G", "DfH", "DfG", "DrH", "DrG"})
_ENTROPIES = frozenset({"Cp", "S", "Phi", "gef", "DrS", "DrCp"})
_OTHERS = {"T": "K", "p": "Pa"}
# Each system's size and name for an energy, then for an entropy.
SYSTEMS: dict[str, tuple[tuple[float, str], tuple[float, str]]] = {
    "J": ((1.0, "J/mol"), (1.0, "J/(mol*K)")),
    "kJ": ((1000.0, "kJ/mol"), (1.0, "J/(mol*K)")),
    "cal": ((CALORIE, "cal/mol"), (CALORIE, "cal/(mol*K)")),
    "R": ((R, "K"), (R, "1")),
}


@cache
def unit_of(quantity: str, units: str) -> tuple[float, str]:
    """The size in SI and the name of a quantity's unit. `1` names a pure number.

    >>> unit_of("H", "kJ"), unit_of("S", "kJ"), unit_of("logK", "cal")
    ((1000.0, 'kJ/mol'), (1.0, 'J/(mol*K)'), (1.0, '1'))
    """
    energy, entropy = SYSTEMS[units]
    if quantity in _ENERGIES:
        return energy
    return entropy if quantity in _ENTROPIES else (1.0, _OTHERS.get(quantity, "1"))
