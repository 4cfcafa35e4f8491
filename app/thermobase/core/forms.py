"""The field's polynomial forms as segments, and segments as those forms where they can hold them."""

import math
from collections.abc import Sequence

from thermobase.core.segment import Segment

PHI_EXPONENTS = (-2.0, 0.0, 1.0, 2.0, 3.0)
NASA7_EXPONENTS = (0.0, 1.0, 2.0, 3.0, 4.0)
NASA9_EXPONENTS = (-2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0)

_LN_1E3 = math.log(1e3)
_LN_1E4 = math.log(1e4)


def from_phi(low: float, high: float, f: Sequence[float]) -> Segment:
    """Φ = f1 + f2 ln X + f3/X² + f4/X + f5 X + f6 X² + f7 X³ with X = T/10000. H is H − H(0)."""
    f1, f2, f3, f4, f5, f6, f7 = f
    terms = {-2.0: 2e8 * f3, 0.0: f2, 1.0: 2e-4 * f5, 2.0: 6e-8 * f6, 3.0: 12e-12 * f7}
    return Segment.of(low, high, terms, -1e4 * f4, f1 + f2 * (1 - _LN_1E4))


def to_phi(segment: Segment) -> tuple[float, ...]:
    """f1…f7 of S − H/T, for a segment that `fits` PHI_EXPONENTS."""
    a_2, a0, a1, a2, a3 = (segment.terms.get(k, 0.0) for k in PHI_EXPONENTS)
    f1 = segment.s - a0 * (1 - _LN_1E4)
    return f1, a0, a_2 / 2e8, 0.0 - segment.h / 1e4, a1 / 2e-4, a2 / 6e-8, a3 / 12e-12


def from_nasa(low: float, high: float, a: Sequence[float], R: float) -> Segment:
    """Seven or nine coefficients: those of Cp/R, then the constants of H/R and S/R. H includes ΔfH."""
    exponents = NASA7_EXPONENTS if len(a) == 7 else NASA9_EXPONENTS
    terms = {k: R * value for k, value in zip(exponents, a[:-2], strict=True)}
    return Segment.of(low, high, terms, R * a[-2], R * a[-1])


def to_nasa(segment: Segment, exponents: Sequence[float], R: float) -> tuple[float, ...]:
    """The NASA coefficients of a segment that `fits` NASA7_EXPONENTS or NASA9_EXPONENTS."""
    terms = segment.terms
    return (*(terms.get(k, 0.0) / R for k in exponents), segment.h / R, segment.s / R)


def from_shomate(low: float, high: float, coefficients: Sequence[float]) -> Segment:
    """A…G as NIST prints them: Cp = A + Bt + Ct² + Dt³ + E/t², t = T/1000, F in kJ/mol. H includes ΔfH."""
    A, B, C, D, E, F, G = coefficients[:7]
    terms = {-2.0: E * 1e6, 0.0: A, 1.0: B / 1e3, 2.0: C / 1e6, 3.0: D / 1e9}
    return Segment.of(low, high, terms, F * 1e3, G - A * _LN_1E3)


def fits(segment: Segment, exponents: Sequence[float]) -> bool:
    """Whether a form with these Cp exponents holds the segment exactly."""
    return not segment.einstein and all(k in exponents for k in segment.exponents)
