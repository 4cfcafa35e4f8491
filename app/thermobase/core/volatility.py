"""A rough screen for substances that are probably condensed, from the formula alone.

It decides only whether an answer about a gas carries a warning, and errs towards giving one.
"""

import math
from functools import cache

from thermobase.core.elements import HYDROGEN_AND_HALOGENS, elements
from thermobase.core.formula import Formula

_REFRACTORY = 4000.0  # K; few compounds are still condensed above this at 1 bar
_ROOM = 273.15
# T_boiling ≲ 160 K·√(Σ weights) − 25 K. Carbon's weight gives butane 295 K, pentane 333 K and octane 428 K,
# a little above their 273, 309 and 399; the others are set to do the same for CS2, CH3Br, CH3I and PCl3.
_SLOPE, _OFFSET = 160.0, -25.0
_WEIGHTS = {
    **dict.fromkeys(("H", "D", "T", "He", "Ne", "Ar"), 0.0),
    "F": 0.1,
    "N": 0.4,
    "O": 0.4,
    "B": 0.5,
    "Kr": 0.8,
    "C": 1.0,
    "Si": 1.0,
    "P": 1.5,
    "Xe": 1.4,
    "Rn": 2.3,
    "Cl": 1.5,
    "Ge": 1.6,
    "S": 2.0,
    "As": 2.2,
    "Se": 2.7,
    "Br": 2.8,
    "Te": 3.7,
    "I": 4.5,
}
_HYDROGEN_BONDS = {"O": 5.0, "N": 2.0}  # added for each such atom beside hydrogen: water, hydrazine
_NETWORK_FORMERS = frozenset({"B", "Si", "P", "Ge", "As", "Se", "Te"})
# Gases at room temperature whose tables reach below their normal boiling points, which are given in K
# from the CRC Handbook of Chemistry and Physics, by way of the chemicals package.
_LIQUEFIABLE = """
    H3N 240, Cl2 239, O2S 263, H2S 214, FH 293, BrH 207, HI 238, H2Se 232, H2Te 271, AsH3 211, H3Sb 256,
    COS 223, C2N2 252, ClNO 268, F4S 233, F2O2S 218, Rn 211, C3H8 231, CH3Cl 249, CHClF2 232, CH2F2 221
"""


def may_condense_below(formula: Formula) -> float:
    """In K; 0 for a radical, an ion, or a gas at room temperature whose boiling point is not listed.

    >>> from thermobase.core.formula import parse_formula
    >>> [round(may_condense_below(parse_formula(text))) for text in ("CO2", "OH", "NH3", "C10H8", "NiO")]
    [0, 0, 240, 481, 4000]
    """
    atoms = dict(formula.atoms)
    if formula.charge or not atoms:
        return 0.0
    if known := _boiling_points().get(formula.hill):
        return known
    if not atoms.keys() <= _WEIGHTS.keys():  # a metal
        return _REFRACTORY
    others = atoms.keys() - HYDROGEN_AND_HALOGENS
    if len(others) > 1 and others & _NETWORK_FORMERS and others == atoms.keys():  # SiO, B2O3, BN
        return _REFRACTORY
    if (
        sum(elements()[symbol].number * count for symbol, count in atoms.items()) % 2
        or sum(atoms.values()) < 2
    ):
        return 0.0
    if "O" not in atoms and sum(atoms.values()) - atoms.get("H", 0) == 1:  # HI, H2Se, AsH3
        return 0.0
    weight = sum(_WEIGHTS[symbol] * count for symbol, count in atoms.items())
    if not atoms.keys().isdisjoint(("H", "D", "T")):
        weight += sum(bond * atoms.get(symbol, 0) for symbol, bond in _HYDROGEN_BONDS.items())
    highest = _SLOPE * math.sqrt(weight) + _OFFSET
    return highest if highest > _ROOM else 0.0


@cache
def _boiling_points() -> dict[str, float]:
    return by_hill_formula(_LIQUEFIABLE)


def by_hill_formula(table: str) -> dict[str, float]:
    """The temperatures of a text such as "H3N 240, Cl2 239".

    It has the formulas in Hill order already, since parsing them would load the elements for every look-up.
    """
    pairs = (pair.split() for pair in table.split(","))
    return {hill: float(T) for hill, T in pairs}
