"""The rows of a handbook's table as substances. Rows of one formula that adjoin are its phases."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from thermobase.core.constants import ATM, T298
from thermobase.core.findings import Finding
from thermobase.core.model import DEFAULT_PHASE_NAMES, index_at_298, served_from
from thermobase.core.segment import Segment
from thermobase.documents.data import DocumentData, exponent_key
from thermobase.formats.base import Record, Skipped
from thermobase.formats.common.species import below_any_gas, warning
from thermobase.formats.common.tables import PhaseWords, numbered
from thermobase.formats.handbook.layout import TableLayout
from thermobase.formats.handbook.rows import PhaseRow
from thermobase.workbench.base import rounded

_ADJOINING = 1.0  # K: tables print 298–1073 and 1074–1500, or 933 and 933.5, for one transition
_TRANSITION, _OWN = "then ht", "of each phase"  # what DfH and S are on a later row, as a header can say it
_STANDARD = {"DfH": "DfH298", "S": "S298", "Cp298": "Cp298", "H298_H0": "H298_H0"}
_UNSOURCED = "An imported table of heat capacity coefficients that names no source."


@dataclass
class _Link:
    """A row in its place. `heat` is ΔH from the row before; `own` says that DfH and S are this phase's."""

    row: PhaseRow
    heat: float = math.nan
    own: bool = False
    anchor: DocumentData = field(default_factory=dict)  # of a vapour that the table ties to its liquid


def substances(
    rows: Sequence[PhaseRow], layout: TableLayout, citation: str | None
) -> Iterator[Record | Skipped]:
    by_formula: dict[str, list[PhaseRow]] = {}
    marks_gases = any(row.phase.kind == "gas" for row in rows)
    for row in rows:
        by_formula.setdefault(row.spelling, []).append(row)
    sequences = {spelling: _sequences(own) for spelling, own in by_formula.items()}
    every = [sequence for own in sequences.values() for sequence in own]
    heat_is_on_lower_row = _heat_is_on_lower_row(every, layout)
    usual = _usual_meaning(every)
    for own in sequences.values():
        pieces: list[list[_Link]] = []
        for sequence in own:
            if reason := _unknown_state(sequence, marks_gases):
                yield from (Skipped(row.spelling, row.line, reason) for row in sequence)
            else:
                pieces += _pieces(_linked(sequence, layout, heat_is_on_lower_row, usual))
        for piece, (label, secondary) in zip(pieces, _labels(pieces), strict=True):
            yield _record(piece, label, secondary, layout.prose, citation)


def _sequences(rows: list[PhaseRow]) -> list[list[PhaseRow]]:
    """Rows that adjoin in temperature. Of several that a row could follow, it takes the nearest above it."""
    for before, row in zip([None, *rows], rows, strict=False):
        if math.isnan(row.low):
            row.low = _start(before, row)
    sequences: list[list[PhaseRow]] = []
    for row in sorted(rows, key=lambda row: row.low):
        open_ = [s for s in sequences[-200:] if row.cp and s[-1].cp and _may_follow(s[-1], row)]
        if not open_:
            sequences.append([row])
            continue
        sequence = min(open_, key=lambda s: (s[-1].line > row.line, abs(row.line - s[-1].line)))
        phase = row.phase if row.phase.kind else sequence[-1].phase if _is_gas(sequence[-1]) else row.phase
        sequence.append(replace(row, low=sequence[-1].high, phase=phase))
    return sequences


def _start(before: PhaseRow | None, row: PhaseRow) -> float:
    """Where a range with no lower limit starts: at the end of the row before, or else at 298.15 K."""
    if not before or not before.high < row.high or _is_gas(row) != _is_gas(before):
        return T298
    is_polymorph = (
        row.phase.kind == before.phase.kind and _meaning(before, replace(row, low=before.high)) == _OWN
    )
    return T298 if is_polymorph else before.high


def _is_gas(row: PhaseRow) -> bool:
    return row.phase.kind == "gas"


def _may_follow(lower: PhaseRow, upper: PhaseRow) -> bool:
    condenses = _is_gas(lower) and upper.phase.kind not in ("gas", None)
    return abs(upper.low - lower.high) <= _ADJOINING and upper.high > lower.high and not condenses


def _unknown_state(sequence: list[PhaseRow], marks_gases: bool) -> str | None:
    """A table that marks its gases leaves the rest unmarked. In any other, the entropy may tell."""
    first = sequence[0]
    if first.phase.name == "a" and not any(row.phase.name == "b" for row in sequence):
        return "The phase a may be aqueous, as in HSC. If it is a solid, write alpha."
    if first.phase.kind or marks_gases or below_any_gas(first.value("S"), first.formula, T298):
        return None
    return (
        "The table does not say whether it is a gas. Add a column Phase, or write (s), (l) or (g) after it."
    )


def _heat_is_on_lower_row(sequences: Sequence[list[PhaseRow]], layout: TableLayout) -> bool:
    """Whether Ht stands with the phase that ends, as in Kubaschewski, or with the one that starts.

    The reading that leaves fewer values unused and fewer phases without their heat is taken.
    """
    if "Ht" not in layout.columns:
        return False
    number, meaning = layout.columns["Ht"]
    if meaning.later_rows:
        return meaning.later_rows == "at t2"
    misfits = {False: 0.0, True: 0.0}
    for sequence in sequences:
        given = [row.value("Ht") > 0 for row in sequence]
        misfits[False] += given[0]
        misfits[True] += given[-1] / 2  # it may be the heat of boiling
        for index, (lower, upper) in enumerate(pairwise(sequence)):
            if lower.phase != upper.phase:
                misfits[False] += not given[index + 1]
                misfits[True] += not given[index]
    matters = any(row.value("Ht") > 0 for sequence in sequences if len(sequence) > 1 for row in sequence)
    if matters and misfits[False] == misfits[True]:
        assert meaning.unit is not None
        headers = [f"Ht at {limit} ({meaning.unit.name})" for limit in ("T1", "T2")]
        raise layout.ask(
            "may be the heat at the start of a row's range or at its end. Which?", number, headers
        )
    return misfits[True] < misfits[False]


def _meaning(first: PhaseRow, row: PhaseRow) -> str | None:
    """What DfH and S on a later row are, if their numbers show it. Empty if the row has none of its own.

    HSC has the transition's ΔH and ΔS there, for which ΔH = T·ΔS. Other tables have the phase's own values
    at 298.15 K, whose entropy is like the first phase's or higher.
    """
    H, S = row.value("DfH"), row.value("S")
    given = [role for role in ("DfH", "S") if role in row.values]
    if not given or (all(row.value(role) == first.value(role) for role in given) and (S > 0 or H != 0)):
        return ""
    if not any(row.value(role) for role in given):
        return _TRANSITION
    if len(given) == 2 and abs(H - row.low * S) <= 0.03 * abs(H) + row.low * min(row.values["S"].step, 0.5):
        return _TRANSITION
    return _OWN if H < 0 or 0.7 * first.value("S") <= S or served_from(row.low) <= T298 else None


def _usual_meaning(sequences: Sequence[list[PhaseRow]]) -> str | None:
    votes = Counter(_meaning(sequence[0], row) for sequence in sequences for row in sequence[1:])
    if votes[_TRANSITION] == votes[_OWN]:
        return None
    return _TRANSITION if votes[_TRANSITION] > votes[_OWN] else _OWN


def _linked(
    sequence: list[PhaseRow], layout: TableLayout, on_lower_row: bool, usual: str | None
) -> list[_Link]:
    links = [_Link(sequence[0], own=True)]
    number, header = layout.columns.get("DfH") or layout.columns.get("S") or (0, None)
    for lower, row in pairwise(sequence):
        heat = (lower if on_lower_row else row).value("Ht")
        meaning = _meaning(sequence[0], row)
        if meaning != "":
            meaning = (header and header.later_rows) or meaning or usual
        if meaning is None and math.isnan(heat) and header and header.unit:
            text = (
                f"has a value in row {row.line}. Is that the heat of a transition, or the phase's own value?"
            )
            name = ("-" if header.sign < 0 else "") + ("DfH298" if header.role == "DfH" else "S298")
            choices = [f"{name} {words} ({header.unit.name})" for words in ("then Ht", _OWN)]
            raise layout.ask(text, number, choices)
        if meaning == _TRANSITION and not heat > 0:
            heat = row.value("DfH") if "DfH" in row.values else row.value("S") * row.low
        own = meaning == _OWN and (not heat > 0 or _is_gas(row) or served_from(row.low) <= T298)
        changes_kind = (lower.phase.kind or "solid") != (row.phase.kind or lower.phase.kind or "solid")
        if not heat and ((changes_kind and "glass" not in lower.phase.name) or own):
            heat = math.nan  # nothing melts or boils without heat, so this zero stands for a blank
        elif math.isnan(heat) and not own and not changes_kind and row.phase.name in ("", lower.phase.name):
            heat = 0.0
        links.append(_Link(row, heat, own))
    return links


def _pieces(links: list[_Link]) -> Iterator[list[_Link]]:
    """The sequence, cut before its vapour and wherever nothing ties a phase's enthalpy to the one before."""
    piece: list[_Link] = []
    below: Segment | None = None
    for link in links:
        row = link.row
        H = S = math.nan
        if below and not link.own:
            _, H, S = below.evaluate(row.low)
            H, S = H + link.heat, S + link.heat / row.low
        boils = bool(piece) and _is_gas(row) and not _is_gas(piece[-1].row)
        tied = not math.isnan(link.heat) or (
            link.own and below and not math.isnan(below.h + row.value("DfH"))
        )
        if piece and (boils or not tied):
            yield piece
            known = {
                name: rounded(value, 12) for name, value in (("H", H), ("S", S)) if not math.isnan(value)
            }
            piece, link = [], _Link(row, own=link.own, anchor={"T": row.low} | known if known else {})
        piece.append(link)
        state = (T298, row.value("DfH"), row.value("S")) if link.own else (row.low, H, S)
        below = row.segment().through(*state) if row.cp else None
    yield piece


def _labels(pieces: Sequence[list[_Link]]) -> Iterator[tuple[str | None, bool]]:
    """Each piece's label, and whether it is secondary. The form that is stable at 298.15 K has the plain id.

    Isomers, which gases and organic substances of one formula are, each have a label: `C4H10,isobutane`.
    """
    firsts = [piece[0].row for piece in pieces]
    for row in firsts:
        rivals = [other for other in firsts[:200] if _is_gas(other) == _is_gas(row)] or [row]
        main = min(rivals, key=_instability)
        own = _own_name(row) if len(set(map(_own_name, rivals))) > 1 or (_is_gas(row) and row.tag) else ""
        if own and (_is_gas(row) or {"C", "H"} <= row.formula.amounts.keys()):
            yield f"{row.spelling},{own}", False
        elif row is main or (row.phase == main.phase and not own and row.low < main.high):
            yield None, False  # a second record of this id is then listed as a repeat or a conflict
        else:
            kind = DEFAULT_PHASE_NAMES[row.phase.kind or "solid"]
            other = kind if row.phase.kind != main.phase.kind else own or f"from-{row.low:g}K"
            yield f"{row.spelling}({row.phase.name.replace(' ', '-') or other})", True


def _instability(row: PhaseRow) -> tuple[bool, float]:
    """Sorts first the row that serves 298.15 K with the lowest ΔfH − T·S."""
    G = row.value("DfH") - T298 * row.value("S")
    return served_from(row.low) > T298, math.inf if math.isnan(G) else G


def _own_name(row: PhaseRow) -> str:
    return re.sub(r"[\s/()]+", "-", row.tag or row.texts.get("name", "")[:60]).strip("-")


def _record(
    piece: list[_Link], label: str | None, secondary: bool, prose: str, citation: str | None
) -> Record:
    first = piece[0].row
    rows = [link.row for link in piece]
    at_298 = index_at_298([(row.low, row.high) for row in rows]) if first.cp else 0
    standard = piece[at_298].row if at_298 is not None and piece[at_298].own else None
    sources = [citation or "", *(row.texts.get("reference", "") for row in rows)]
    sources = [f"Reference {text} of the table" if len(text) < 4 else text for text in sources if text]
    findings = list(_findings(piece, standard))
    data: DocumentData = {
        "formula": first.spelling,
        "label": label,
        "state": "gas" if _is_gas(first) else "condensed",
        "secondary": secondary,
        "names": [first.texts["name"]] if "name" in first.texts else [],
        "cas": cas if re.fullmatch(r"[0-9]{2,7}-[0-9]{2}-[0-9]", cas := first.texts.get("cas", "")) else None,
        "standard": {
            key: _stated(standard, role)
            for role, key in _STANDARD.items()
            if standard and role in standard.values
        },
        "references": [{"citation": text} for text in dict.fromkeys(sources or [_UNSOURCED])],
        "notes": list(dict.fromkeys(row.texts["note"] for row in rows if "note" in row.texts)),
        "source": {"format": "handbook", "name": first.spelling},
    }
    data |= {"phases": _phases(piece, standard)} if first.cp else {"kind": first.phase.kind}
    if _is_gas(first) and (piece[0].anchor or any("S" in row.values for row in rows)):
        pressures = set(re.findall(r"(?<![0-9.])1 ?(atm|bar)\b", prose.lower()))
        if pressures == {"atm"}:
            data["standard_pressure"] = ATM
        elif pressures != {"bar"}:
            message = (
                "The table states no standard pressure, and 1 bar is taken. "
                "If it is 1 atm, S is served 0.11 J/(mol·K) too low."
            )
            findings.append(warning("pressure", message))
    return Record(label or first.spelling, first.line, data, tuple(findings))


def _stated(row: PhaseRow, role: str) -> DocumentData:
    value, _, uncertainty = row.values[role]
    return {"value": value, "uncertainty": None if math.isnan(uncertainty) else uncertainty}


def _phases(piece: list[_Link], standard: PhaseRow | None) -> list[DocumentData]:
    phases: list[DocumentData] = []
    last = PhaseWords()
    for link in piece:
        row = link.row
        segment: DocumentData = {
            "T": [row.low, row.high],
            "cp": {exponent_key(k): a for k, a in row.cp.items()},
        }
        own = {name: row.value(role) for name, role in (("H", "DfH"), ("S", "S")) if role in row.values}
        if link.anchor or (link.own and own and row is not standard):
            segment["anchor"] = link.anchor or {"T": T298, **own}
        words = PhaseWords(row.phase.kind or last.kind or "solid", row.phase.name)
        if phases and (_is_gas(row) or (words in (last, PhaseWords(last.kind)) and not link.heat > 0)):
            phases[-1]["segments"].append(segment)
            continue
        name = "gas" if _is_gas(row) else words.name or DEFAULT_PHASE_NAMES[words.kind or "solid"]
        phase = {
            "name": numbered(name, [one["name"] for one in phases]),
            "kind": words.kind,
            "segments": [segment],
        }
        phases.append(phase if math.isnan(link.heat) else phase | {"transition_enthalpy": link.heat})
        last = words
    return phases


def _findings(piece: list[_Link], standard: PhaseRow | None) -> Iterator[Finding]:
    first = piece[0]
    if any(link.row.phase.kind is None for link in piece if link is first or link.heat > 0):
        yield warning(
            "state", "The table does not say whether a phase is solid or liquid; it is taken for a solid."
        )
    for link in piece:
        if link.own and link.row is not standard and link.row.values.keys() & {"DfH", "S"}:
            limits = f"{link.row.low:g} to {link.row.high:g} K"
            yield warning(
                "range", f"Cp from {limits} is carried to 298.15 K, where the table gives ΔfH and S."
            )
    if not (first.own or first.anchor):
        message = (
            f"The table gives no heat for the transition at {first.row.low:g} K, so this phase is a record "
            "of its own, with Cp alone. Give Ht, which may be 0 between solids, to join it to the one before."
        )
        yield warning("no-transition-enthalpy", message)
