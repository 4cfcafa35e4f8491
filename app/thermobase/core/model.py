"""One source's thermodynamic functions for one substance: phases, each made of segments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from thermobase.core.constants import BAR, T298, R
from thermobase.core.segment import Segment

PhaseKind = Literal["solid", "liquid", "gas"]
DEFAULT_PHASE_NAMES = {"solid": "crystal", "liquid": "liquid", "gas": "gas"}

_GRACE_LIMIT = 300.0
"""In K. Many sources start their ranges here and still mean them to give the values at 298.15 K."""


class SourceRange(NamedTuple):
    """A range as the source gave it. A table is one such range of many segments."""

    low: float
    high: float
    form: str
    cp_uncertainty: float | None = None  # a fraction of Cp, fully correlated within the range


class FitErrors(NamedTuple):
    """One phase's part in the independent errors of a joint fit, each of one standard deviation.

    Error j changes Cp by the fraction `Cp[j]`, which is linear between the temperatures `T`, and the
    enthalpy of the transition into the phase by `transition[j]` J/mol. It is the same error in every phase.
    """

    T: Sequence[float]
    Cp: Sequence[Sequence[float]]
    transition: Sequence[float]


@dataclass(frozen=True, slots=True)
class Phase:
    name: str
    kind: PhaseKind
    segments: tuple[Segment, ...]
    source_ranges: tuple[SourceRange, ...]
    labels: tuple[str, ...] = ()  # the source's spellings, such as "Fe(a)"
    u_transition: float | None = None  # of the enthalpy of the transition into this phase
    errors: FitErrors | None = None  # in the place of `cp_uncertainty`, where they reach

    @property
    def low(self) -> float:
        return self.segments[0].low

    @property
    def high(self) -> float:
        return self.segments[-1].high


class Transition(NamedTuple):
    T: float
    lower: Phase
    upper: Phase
    dH: float
    dS: float


@dataclass(frozen=True, slots=True, eq=False)
class Model:
    """Phases in order of temperature. Entropies are at 1 bar, whatever the source's standard pressure.

    The segments' enthalpy has an arbitrary zero. Adding `to_H` gives H (which includes ΔfH), `to_H298`
    gives H − H(298.15) and `to_H0` gives H − H(0). An unknown offset is NaN; a known `to_H` is 0.
    Imported ranges may overlap or leave gaps, but their upper limits always increase.
    """

    phases: tuple[Phase, ...]
    to_H: float
    to_H298: float
    to_H0: float
    gas_constant: float = R
    u_DfH298: float | None = None
    u_S298: float | None = None
    u_H298_H0: float | None = None
    findings: tuple[tuple[str, str], ...] = ()  # the code and the message of those that bear on its numbers

    @property
    def low(self) -> float:
        return self.phases[0].low

    @property
    def high(self) -> float:
        return self.phases[-1].high

    @property
    def segments(self) -> list[Segment]:
        return [segment for phase in self.phases for segment in phase.segments]

    @property
    def standard_only(self) -> bool:
        """Whether it has values at 298.15 K alone, as `standard_model` makes it."""
        return self.low == self.high

    @property
    def has_heat_capacity(self) -> bool:
        return not self.standard_only or bool(self.phases[0].segments[0].exponents)

    @property
    def has_entropy(self) -> bool:
        return not any(math.isnan(segment.s) for segment in self.segments)

    @property
    def has_gibbs_energy(self) -> bool:
        """Whether both S and H, with ΔfH, are known."""
        return not math.isnan(self.to_H) and self.has_entropy

    def ranges(self, phases: Sequence[int] | None = None) -> list[tuple[float, float]]:
        """The temperatures covered by all phases or by the chosen ones, as ranges that do not touch."""
        merged: list[tuple[float, float]] = []
        for index in range(len(self.phases)) if phases is None else phases:
            for low, high, _, _ in self.phases[index].source_ranges:
                if merged and low <= merged[-1][1]:
                    merged[-1] = (merged[-1][0], high)
                else:
                    merged.append((low, high))
        return merged

    def transitions(self) -> list[Transition]:
        """Each change of phase at which both sides have data, with its ΔH and ΔS."""
        found = []
        for lower, upper in pairwise(self.phases):
            T = lower.high
            if upper.low <= T:
                _, H1, S1 = lower.segments[-1].evaluate(T)
                _, H2, S2 = upper.segments[0].evaluate(T)
                found.append(Transition(T, lower, upper, H2 - H1, S2 - S1))
        return found

    @property
    def standard_phase(self) -> int:
        """The index of the phase that holds at 298.15 K, or else of the nearest one."""
        return next((i for i, phase in enumerate(self.phases) if phase.high >= T298), len(self.phases) - 1)

    def at_298(self) -> tuple[float, float, float]:
        """Cp, the segments' enthalpy and S at 298.15 K; NaN if no range serves that temperature."""
        segments = self.segments
        index = index_at_298([(segment.low, segment.high) for segment in segments])
        Cp, h, S = (math.nan,) * 3 if index is None else segments[index].evaluate(T298)
        return Cp if self.has_heat_capacity else math.nan, h, S

    def entropy_shift(self, phase: Phase, pressure: float) -> float:
        """What to add to S for another standard pressure p, in Pa: R·ln(1 bar/p) for an ideal gas."""
        return self.gas_constant * math.log(BAR / pressure) if phase.kind == "gas" else 0.0


def served_from(low: float) -> float:
    """The lowest temperature that a record serves if its first range starts at `low`.

    This is the grace: a record that starts above 298.15 K but no higher than 300 K also serves 298.15 K.

    >>> served_from(200.0), served_from(300.0), served_from(400.0)
    (200.0, 298.15, 400.0)
    """
    return T298 if T298 < low <= _GRACE_LIMIT else low


def index_at_298(ranges: Sequence[tuple[float, float]]) -> int | None:
    """Which of these ascending ranges serves 298.15 K."""
    for index, (low, high) in enumerate(ranges):
        if high >= T298:
            return index if (low if index else served_from(low)) <= T298 else None
    return None
