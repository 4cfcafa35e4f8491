"""Physical checks on a model. The tolerances allow for coefficients and tables as they are printed."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from thermobase.core.evaluation import Piecewise
from thermobase.core.findings import Finding
from thermobase.core.model import Model
from thermobase.core.segment import Segment

S_TOLERANCE = 0.02
CP_TOLERANCE = 0.005
_CP_JUMP = 0.01
_SEVEN_DIGITS = 5e-7


def enthalpy_tolerance(T: float) -> float:
    """In J/mol: 5, plus what 0.01 J/(mol·K) in Φ amounts to."""
    return 5 + 0.01 * T


def check_ranges(ranges: Sequence[tuple[str, float, float]]) -> Iterator[Finding]:
    """Each (place, low, high) must ascend and start where the one before it ends."""
    for place, low, high in ranges:
        if low >= high:
            message = f"The range runs from {low:g} to {high:g} K; its upper limit must be the higher."
            yield Finding("order", place, message, low - high)
    for (_, _, end), (place, low, high) in pairwise(ranges):
        if low < high <= end:
            message = f"The range ends at {high:g} K, not above the one before it, which ends at {end:g} K."
            yield Finding("order", place, message, end - low)
        elif low > end:
            yield Finding("gap", place, f"Nothing covers {end:g} to {low:g} K.", low - end)
        elif low < end and low < high:
            message = f"{low:g} to {end:g} K is covered twice: this range overlaps the one before it."
            yield Finding("overlap", place, message, end - low)


def check_heat_capacity(place: str, segments: Sequence[Segment]) -> Iterator[Finding]:
    """Cp must be finite and positive over the segments of one source range."""
    if len(segments) == 1:
        T = segments[0].samples(129)
        Cp = segments[0].heat_capacity(T)
    else:
        fractions = np.linspace(0, 1, 9)
        T = np.array([[s.low, s.high] for s in segments]) @ np.array([1 - fractions, fractions])
        T = T.ravel()
        Cp = Piecewise(segments)(T)[0]
    if not np.abs(Cp).max() <= 1e12:  # which NaN fails too
        yield Finding("not-finite", place, "Cp overflows within the range: check the coefficients.")
    elif Cp.min() <= 0:
        worst = int(Cp.argmin())
        message = f"Cp must be positive, but is {Cp[worst]:.5g} J/(mol·K) at {T[worst]:.6g} K."
        yield Finding("cp-not-positive", place, message, float(Cp[worst]))


def check_join(place: str, lower: Segment, upper: Segment) -> Iterator[Finding]:
    """H and S must be continuous where two ranges of one phase meet."""
    T = lower.high
    dCp, dH, dS = _jump(lower, upper)
    slack = _rounding(lower, T) + _rounding(upper, T)
    if abs(dH) > enthalpy_tolerance(T) + slack * T:
        yield Finding("enthalpy-jump", place, f"H jumps by {dH:+.5g} J/mol at {T:g} K within one phase.", dH)
    if abs(dS) > S_TOLERANCE + slack:
        message = f"S jumps by {dS:+.4g} J/(mol·K) at {T:g} K within one phase."
        yield Finding("entropy-jump", place, message, dS)
    if abs(dCp) > _CP_JUMP * abs(lower.evaluate(T)[0]) + 0.01:
        yield Finding("cp-jump", place, f"Cp jumps by {dCp:+.4g} J/(mol·K) at {T:g} K.", dCp, "warning")


def check_transition(place: str, lower: Segment, upper: Segment) -> Iterator[Finding]:
    """G must be continuous at a transition, and the upper phase must not have the lower enthalpy."""
    T = lower.high
    _, dH, dS = _jump(lower, upper)
    slack = (_rounding(lower, T) + _rounding(upper, T)) * T
    dG = dH - T * dS
    if abs(dG) > 5 + S_TOLERANCE * T + slack:
        message = f"G jumps by {dG:+.5g} J/mol at the transition at {T:g} K: ΔS is not ΔH/T."
        yield Finding("gibbs-jump", place, message, dG)
    if dH < -enthalpy_tolerance(T) - slack:
        message = f"The transition at {T:g} K has a negative enthalpy, {dH:.5g} J/mol."
        yield Finding("negative-transition", place, message, dH)


def check_entropy(model: Model) -> Iterator[Finding]:
    """A third-law entropy is not negative. It is lowest at the start of the range."""
    first = model.phases[0].segments[0]
    T = float(first.samples(2)[0])
    S = first.evaluate(T)[2]
    if -S_TOLERANCE > S:
        message = f"S is negative, {S:.5g} J/(mol·K), at {T:g} K."
        yield Finding("negative-entropy", "phases[0].segments[0]", message, S)


def _jump(lower: Segment, upper: Segment) -> tuple[float, float, float]:
    below, above = lower.evaluate(lower.high), upper.evaluate(lower.high)
    return above[0] - below[0], above[1] - below[1], above[2] - below[2]


def _rounding(segment: Segment, T: float) -> float:
    """How far, in J/(mol·K), rounding each coefficient to seven digits can move S or H/T; 0.05 at most."""
    return min(_SEVEN_DIGITS * segment.magnitude(T), 0.05)
