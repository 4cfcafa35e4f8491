"""Tests of a record against physics that needs nothing from its source."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from thermobase.core.constants import T298, R
from thermobase.core.elements import elements
from thermobase.core.formula import Formula
from thermobase.core.ideal_gas import translational_entropy
from thermobase.core.model import Model, Transition
from thermobase.core.solve import zeros
from thermobase.core.stable import Rival, log10_vapour_pressure
from thermobase.core.volatility import by_hill_formula

_MOST_STATES = 70  # the largest ground term of any atom or ion, ⁶H, has 66 states
_ROUNDING = 0.975  # of a degeneracy, from an entropy printed to 0.2 J/(mol·K)
_LEAST_MELTING_ENTROPY = 0.01 * R  # J/(mol·K); real ones are a hundred times this
_PRESSURE_FACTOR = 0.4  # in log₁₀ p; sound tables are within 0.25 at the boiling points below

# Normal boiling points in K, from the CRC Handbook of Chemistry and Physics by way of the chemicals package.
# These are the ones below 2000 K that some library confirms, which leaves out vapours that associate.
_BOILING_POINTS = """
    B10H14 486.1, B5H9 333.2, BBr3 364.4, Br2 331.9, C2H5I 345.1, CH3I 315.6, CS2 319.1, Ca 1757.2,
    Cd 1040.2, Cs 944.1, BrCs 1573.2, ClCs 1570.2, CsI 1553.2, CuF2 1949.2, C5FeO5 376.1, Cl2Fe 1296.2,
    GaI3 613.1, H2O 373.1, H2O2 423.4, Hg 629.8, Br2Hg 591.1, Cl2Hg 577.1, HgI2 624.1, I2 457.6, BrIn 929.1,
    K 1032.2, BrK 1708.2, IK 1596.2, HKO 1600.2, Li 1615.2, BrLi 1573.2, HLiO 1899.2, Mg 1363.2,
    Cl2Mg 1685.2, F6Mo 307.1, H4N2 386.7, N2O4 294.3, Na 1156.1, Br5Nb 634.8, Cl5Nb 520.5, C4NiO4 316.1,
    H2O4S 610.1, Br2Pb 1165.2, Cl2Pb 1224.2, F2Pb 1566.2, Rb 961.1, ClRb 1663.2, IRb 1573.2, Cl2S2 410.1,
    Cl2S 332.8, Br4Si 427.1, I4Si 560.5, Br2Sn 912.1, Br4Sn 478.1, Cl2Sn 896.1, Cl4Sn 387.3, I2Sn 987.1,
    Sr 1650.2, Cl5Ta 512.1, Br4Ti 506.6, Cl4Ti 409.6, I4Ti 650.1, F4U 1690.2, Cl6W 610.1, Cl4OW 503.1,
    Zn 1180.2
"""

MOLECULAR_BOILING_POINTS = {"P": 554, "S": 718, "As": 887, "Se": 958, "Te": 1261, "Bi": 1837, "Sb": 1860}
"""In K, from the same handbook: the elements that boil to molecules such as S8 and As4.

Arsenic sublimes, at the temperature of Gokcen, Bull. Alloy Phase Diagrams 10, 11.
"""


def atom_degeneracy(formula: Formula, S298: float) -> float | None:
    """The number of electronic states that the entropy of an atom or its ion implies, if that is incredible.

    S = S_translation + R·ln g, by the Sackur–Tetrode equation. g is at least 1, and at least 2 with an odd
    number of electrons (Kramers). Low excited levels raise it, but not beyond the states of the ground term.

    >>> from thermobase.core.formula import parse_formula
    >>> round(atom_degeneracy(parse_formula("Cu+"), 222.3), -1), atom_degeneracy(parse_formula("Cu+"), 160.6)
    (1660.0, None)
    """
    if len(formula.atoms) != 1 or formula.atoms[0][1] != 1:
        return None
    electrons = elements()[formula.atoms[0][0]].number - formula.charge
    g = math.exp(min((S298 - translational_entropy(formula.molar_mass, T298)) / R, 100))
    return None if _ROUNDING * (1 + electrons % 2) <= g <= _MOST_STATES else g


def empty_meltings(model: Model) -> Iterator[Transition]:
    """The changes from a solid to a liquid that have no entropy, and so are no melting."""
    for transition in model.transitions():
        melts = (transition.lower.kind, transition.upper.kind) == ("solid", "liquid")
        if melts and abs(transition.dH) < _LEAST_MELTING_ENTROPY * transition.T:
            yield transition


def known_boiling_point(hill: str) -> float | None:
    """At 1 atm, in K, for a formula in Hill order."""
    return _boiling_points().get(hill)


def wrong_boiling_point(liquid: Model, gas: Model, known: float) -> float | None:
    """Where two records boil at 1 bar, if their vapour pressure at the known boiling point is far from that.

    NaN stands for a boiling point that is not within a factor of three of the known one.
    """
    pressure = log10_vapour_pressure(Rival(liquid), Rival(gas))
    if not liquid.low <= known <= liquid.high or abs(pressure(np.array([known]))[0]) < _PRESSURE_FACTOR:
        return None
    return next(iter(zeros(pressure, [known / 3, known * 3])), math.nan)


@cache
def _boiling_points() -> dict[str, float]:
    return by_hill_formula(_BOILING_POINTS)
