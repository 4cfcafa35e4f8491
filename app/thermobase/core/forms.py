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
    """Φ = f1 + f2 ln X + f3/X² + f4/X + f5 X + f6 X² + f7 X³ with X = T/10000 K, in J/(mol·K).

    This is the form of Gurvich's tables and of IVTANTHERMO. Φ = −(G − H(0))/T, so H − H(0) = T²·dΦ/dT,
    S = Φ + T·dΦ/dT and Cp = f2 + 2 f3/X² + 2 f5 X + 6 f6 X² + 12 f7 X³. The segment's H is H − H(0).
    """
    f1, f2, f3, f4, f5, f6, f7 = f
    terms = {-2.0: 2e8 * f3, 0.0: f2, 1.0: 2e-4 * f5, 2.0: 6e-8 * f6, 3.0: 12e-12 * f7}
    return Segment.of(low, high, terms, -1e4 * f4, f1 + f2 * (1 - _LN_1E4))


def to_phi(segment: Segment) -> tuple[float, ...]:
    """The inverse of `from_phi`: f1…f7 of S − H/T, for a segment that `fits` PHI_EXPONENTS."""
    terms = segment.terms
    a_2, a0, a1, a2, a3 = [terms.get(k, 0.0) for k in PHI_EXPONENTS]
    f1 = segment.s - a0 * (1 - _LN_1E4)
    return f1, a0, a_2 / 2e8, 0.0 - segment.h / 1e4, a1 / 2e-4, a2 / 6e-8, a3 / 12e-12


def from_nasa(low: float, high: float, a: Sequence[float], R: float) -> Segment:
    """A NASA polynomial of seven or nine coefficients, with the source's gas constant R in J/(mol·K).

    Nine (McBride, Zehe and Gordon, NASA/TP-2002-211556): Cp/R = a1/T² + a2/T + a3 + a4 T + … + a7 T⁴, with
    H/R = ∫Cp/R dT + b1 and S/R = ∫Cp/(RT) dT + b2. Seven (Gordon and McBride, NASA SP-273, 1971) lack the
    first two terms. T is in K, and H includes ΔfH(298.15).

    >>> argon = from_nasa(200, 6000, [2.5, 0, 0, 0, 0, -745.375, 4.37967], 8.31451)
    >>> [round(abs(value), 2) for value in argon.evaluate(298.15)]
    [20.79, 0.0, 154.85]
    """
    exponents = NASA7_EXPONENTS if len(a) == 7 else NASA9_EXPONENTS
    terms = {k: R * value for k, value in zip(exponents, a[:-2], strict=True)}
    return Segment.of(low, high, terms, R * a[-2], R * a[-1])


def to_nasa(segment: Segment, exponents: Sequence[float], R: float) -> tuple[float, ...]:
    """The inverse of `from_nasa`, for a segment that `fits` NASA7_EXPONENTS or NASA9_EXPONENTS."""
    terms = segment.terms
    return (*(terms.get(k, 0.0) / R for k in exponents), segment.h / R, segment.s / R)


def from_shomate(low: float, high: float, coefficients: Sequence[float]) -> Segment:
    """The Shomate equation, with A…G as the NIST Chemistry WebBook prints them and t = T/1000 K.

    Cp = A + Bt + Ct² + Dt³ + E/t² and S = A ln t + Bt + Ct²/2 + Dt³/3 − E/(2t²) + G, in J/(mol·K).
    H = At + Bt²/2 + Ct³/3 + Dt⁴/4 − E/t + F in kJ/mol, which includes ΔfH(298.15).
    """
    A, B, C, D, E, F, G = coefficients[:7]
    terms = {-2.0: E * 1e6, 0.0: A, 1.0: B / 1e3, 2.0: C / 1e6, 3.0: D / 1e9}
    return Segment.of(low, high, terms, F * 1e3, G - A * _LN_1E3)


def fits(segment: Segment, exponents: Sequence[float]) -> bool:
    """Whether a form with these Cp exponents holds the segment exactly."""
    return not segment.einstein and all(k in exponents for k in segment.exponents)
