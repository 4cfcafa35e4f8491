"""A document's phases as a core Model: each form becomes segments, and all get one enthalpy zero."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from thermobase.core import forms
from thermobase.core.constants import BAR, T298
from thermobase.core.model import (
    DEFAULT_PHASE_NAMES,
    FitErrors,
    Model,
    Phase,
    PhaseKind,
    SourceRange,
    index_at_298,
    served_from,
)
from thermobase.core.segment import Segment
from thermobase.core.standard import StandardValues, standard_model
from thermobase.core.tabulated import from_table
from thermobase.documents.schema import Document, PhaseEntry, SegmentEntry, Value

_LIQUID = re.compile(r"\b(liquid|liq|melt|molten)\b|^l$", re.IGNORECASE)
_GAS = re.compile(r"\b(gas|vapou?r)\b|^g$", re.IGNORECASE)


@dataclass
class TranslatedRange:
    """The segments of one entry of the document, as its form gives them, and what must be added to them.

    `zero` names the enthalpy that the form brings (`H`, `H_H298` or `H_H0`), if it brings one.
    `dH` and `dS` are NaN until they are known.
    """

    phase: int
    place: str
    entry: SegmentEntry
    segments: list[Segment]
    zero: str | None
    dS: float
    dH: float = math.nan
    placed: list[Segment] = field(default_factory=list)  # with dH and dS added, at the source's pressure

    def at(self, T: float) -> tuple[float, float, float]:
        """The form's own Cp, H and S."""
        return next((s for s in self.segments if s.high >= T), self.segments[-1]).evaluate(T)


def value_of(stated: Value | None) -> float:
    return math.nan if stated is None else stated.value


def phase_kind(document: Document, phase: PhaseEntry) -> PhaseKind:
    if phase.kind:
        return phase.kind
    if document.state == "gas" or _GAS.search(phase.name or ""):
        return "gas"
    return "liquid" if _LIQUID.search(phase.name or "") else "solid"


def phase_name(document: Document, phase: PhaseEntry) -> str:
    return phase.name or DEFAULT_PHASE_NAMES[phase_kind(document, phase)]


def translated_ranges(document: Document) -> Iterator[TranslatedRange]:
    """Each segment entry in its own terms."""
    for i, phase in enumerate(document.phases):
        for j, entry in enumerate(phase.segments):
            segments, zero, has_entropy = _segments(entry, document.gas_constant)
            yield TranslatedRange(
                i, f"phases[{i}].segments[{j}]", entry, segments, zero, 0.0 if has_entropy else math.nan
            )


def translate(document: Document, ranges: list[TranslatedRange]) -> Model:
    """Settle the constants of ascending ranges, and build the model."""
    offsets = _place_enthalpies(document, ranges)
    _place_entropies(document, ranges)
    if not math.isnan(base := offsets["H"]):
        offsets = {zero: offset - base for zero, offset in offsets.items()}
        for part in ranges:
            part.dH += base
    for part in ranges:
        moved = part.dH != 0 or part.dS != 0
        part.placed = (
            [segment.shifted(part.dH, part.dS) for segment in part.segments] if moved else part.segments
        )
    standard = document.standard
    return Model(
        phases=tuple(_phase(document, index, ranges) for index in range(len(document.phases))),
        to_H=offsets["H"] + 0.0,
        to_H298=offsets["H_H298"] + 0.0,
        to_H0=offsets["H_H0"] + 0.0,
        gas_constant=document.gas_constant,
        u_DfH298=0.0 if document.reference_state else _uncertainty(standard.DfH298),
        u_S298=_uncertainty(standard.S298),
        u_H298_H0=_uncertainty(standard.H298_H0),
    )


def translate_standard(document: Document) -> Model:
    """The model of a document that has standard values alone."""
    standard, kind = document.standard, _standard_kind(document)
    is_zero = document.reference_state and not standard.DfH298
    values = StandardValues(
        value_of(standard.Cp298),
        value_of(standard.S298) + to_one_bar(document, 0),
        0.0 if is_zero else value_of(standard.DfH298),
        value_of(standard.H298_H0),
        0.0 if document.reference_state else _uncertainty(standard.DfH298),
        _uncertainty(standard.S298),
        _uncertainty(standard.H298_H0),
    )
    return standard_model(DEFAULT_PHASE_NAMES[kind], kind, values, document.gas_constant)


def _standard_kind(document: Document) -> PhaseKind:
    return document.kind or ("gas" if document.state == "gas" else "solid")


def to_one_bar(document: Document, phase: int) -> float:
    """What to add to a phase's S and Φ to go from the document's standard pressure to 1 bar."""
    kind = phase_kind(document, document.phases[phase]) if document.phases else _standard_kind(document)
    if kind != "gas":
        return 0.0
    return document.gas_constant * math.log(document.standard_pressure / BAR)


def _uncertainty(stated: Value | None) -> float | None:
    return None if stated is None else stated.uncertainty


def _segments(entry: SegmentEntry, R: float) -> tuple[list[Segment], str | None, bool]:
    """The entry's segments, the enthalpy they bring, and whether they bring an entropy."""
    low, high = entry.T
    if entry.form == "cp":
        terms = {float(k): a for k, a in (entry.cp or {}).items()}
        einstein = [(term.amplitude, term.theta) for term in entry.einstein or ()]
        segment = Segment.of(low, high, terms, einstein=einstein)
        own = "H_H0" if low == 0 else None  # the integral of Cp from 0 K
        if not (anchor := entry.anchor):
            return [segment], own, False
        zero = next((name for name in ("H", "H_H298", "H_H0") if getattr(anchor, name) is not None), None)
        segment = segment.through(anchor.T, getattr(anchor, zero) if zero else 0.0, anchor.S or 0.0)
        if own and not zero:
            segment, zero = segment.shifted(-segment.h, 0.0), own
        return [segment], zero, anchor.S is not None
    if table := entry.table:
        zero = "H_H0" if table.H_H0 else "H_H298" if table.H_H298 else None
        unit = R if table.unit == "R" else 1.0
        return from_table(table.T, table.Cp, table.H_H0 or table.H_H298, table.S, unit), zero, bool(table.S)
    if entry.phi:
        return [forms.from_phi(low, high, entry.phi)], "H_H0", True
    if entry.shomate:
        return [forms.from_shomate(low, high, entry.shomate)], "H", True
    return [forms.from_nasa(low, high, entry.nasa7 or entry.nasa9 or (), R)], "H", True


def _range_at_298(ranges: list[TranslatedRange]) -> TranslatedRange | None:
    index = index_at_298([(part.entry.T[0], part.entry.T[1]) for part in ranges])
    return None if index is None else ranges[index]


def _neighbours(
    document: Document, ranges: list[TranslatedRange]
) -> list[tuple[TranslatedRange, TranslatedRange, float, float]]:
    """(from, to, T, ΔH on the way) across each join, upwards and then downwards. An unknown ΔH is NaN."""
    up = []
    for lower, upper in pairwise(ranges):
        stated = document.phases[upper.phase].transition_enthalpy
        up.append((lower, upper, lower.entry.T[1], 0.0 if lower.phase == upper.phase else value_of(stated)))
    return up + [(upper, lower, T, -dH) for lower, upper, T, dH in reversed(up)]


def printed_enthalpy(entry: SegmentEntry) -> float:
    """ΔfH(298.15) in J/mol, as the eighth coefficient of a Shomate set has it."""
    return 1e3 * entry.shomate[7] if entry.shomate and len(entry.shomate) > 7 else math.nan


def _enthalpy_of_formation(document: Document, ranges: list[TranslatedRange]) -> float:
    """As stated; or as a Shomate set prints it, if its range starts above 298.15 K; or by definition."""
    if stated := document.standard.DfH298:
        return stated.value
    if served_from(ranges[0].entry.T[0]) > T298 and not math.isnan(
        printed := printed_enthalpy(ranges[0].entry)
    ):
        return printed
    return 0.0 if document.reference_state else math.nan


def _place_enthalpies(document: Document, ranges: list[TranslatedRange]) -> dict[str, float]:
    """Give every range the same enthalpy zero, and return the offsets from it to H, H_H298 and H_H0.

    A form's own constants outrank a stated value, and a stated value outranks continuity. The checks
    compare whatever was not used with the result.
    """
    offsets = dict.fromkeys(("H", "H_H298", "H_H0"), math.nan)
    from_298 = {
        "H": _enthalpy_of_formation(document, ranges),
        "H_H298": 0.0,
        "H_H0": value_of(document.standard.H298_H0),
    }

    def complete() -> None:
        """Carry what is known to the other zeros, and to the ranges that use them."""
        at_298 = next((x for z in offsets if not math.isnan(x := from_298[z] - offsets[z])), math.nan)
        for zero in offsets:
            if math.isnan(offsets[zero]):
                offsets[zero] = from_298[zero] - at_298
        for part in ranges:
            if part.zero and math.isnan(part.dH):
                part.dH = -offsets[part.zero]

    def place(part: TranslatedRange, dH: float) -> None:
        part.dH = dH
        if part.zero and not math.isnan(dH):
            offsets[part.zero] = -dH
            complete()

    if first := _range_at_298(ranges):
        H298 = first.at(T298)[1]
        if first.zero and first.zero != "H_H298":
            from_298[first.zero] = H298
        offsets["H_H298"] = 0.0 if first.zero == "H_H298" else -H298
        place(first, 0.0)
        complete()
    else:
        place(next((part for part in ranges if part.zero), ranges[0]), 0.0)
    for known, other, T, step in _neighbours(document, ranges) * 2:
        if math.isnan(other.dH):
            place(other, known.at(T)[1] + known.dH + step - other.at(T)[1])
    for part in ranges:  # a published Φ beside `cp` supplies what nothing else does
        if part.entry.phi and part.zero is None:
            low, high = part.entry.T
            T = min(max(T298, low), high)
            offset = forms.from_phi(low, high, part.entry.phi).evaluate(T)[1] - part.at(T)[1]
            if math.isnan(part.dH):
                part.dH = offset - offsets["H_H0"]
            elif math.isnan(offsets["H_H0"]):
                offsets["H_H0"] = offset - part.dH
                complete()
    if ranges[0].entry.T[0] == 0 and math.isnan(offsets["H_H0"]):  # anchored on another enthalpy
        offsets["H_H0"] = -(ranges[0].segments[0].h + ranges[0].dH)
        complete()
    return offsets


def _place_entropies(document: Document, ranges: list[TranslatedRange]) -> None:
    """Set `dS` of the ranges that bring no entropy: from S298, from continuity, or from a published Φ."""

    def spread() -> None:
        for known, other, T, _ in _neighbours(document, ranges):
            if math.isnan(other.dS):
                (_, H1, S1), (_, H2, S2) = known.at(T), other.at(T)
                step = 0.0 if known.phase == other.phase else (H2 + other.dH - H1 - known.dH) / T
                other.dS = S1 + known.dS + step - S2

    if first := _range_at_298(ranges):
        for part in ranges:
            if math.isnan(part.dS) and (
                part is first or (part.phase == first.phase and part.entry.T[0] == T298)
            ):
                part.dS = value_of(document.standard.S298) - part.at(T298)[2]
    spread()
    for part in ranges:
        if math.isnan(part.dS) and part.entry.phi:
            low, high = part.entry.T
            T = min(max(T298, low), high)
            part.dS = forms.from_phi(low, high, part.entry.phi).evaluate(T)[2] - part.at(T)[2]
            spread()


def _phase(document: Document, index: int, ranges: list[TranslatedRange]) -> Phase:
    entry = document.phases[index]
    own = [part for part in ranges if part.phase == index]
    shift = to_one_bar(document, index)
    return Phase(
        name=phase_name(document, entry),
        kind=phase_kind(document, entry),
        segments=tuple(s.shifted(0.0, shift) if shift else s for part in own for s in part.placed),
        source_ranges=tuple(
            SourceRange(r.entry.T[0], r.entry.T[1], r.entry.form, r.entry.cp_uncertainty) for r in own
        ),
        labels=tuple(entry.labels),
        u_transition=_uncertainty(entry.transition_enthalpy),
        errors=FitErrors(e.T, e.Cp, e.transition_enthalpy) if (e := entry.errors) else None,
    )
