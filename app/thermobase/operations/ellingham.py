"""Ellingham diagrams: the Gibbs energy with which each element takes up one mole of a gas."""

import math
from fractions import Fraction
from typing import Annotated

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from thermobase.catalog.compounds import element_symbol, missing_compound_notes, reagent, supplied_for
from thermobase.catalog.prepared import Origin, Prepared, PreparedSubstance, Wanted
from thermobase.catalog.provenance import mixed_source_notes
from thermobase.catalog.sameness import may_have_isomers
from thermobase.catalog.selection import Selection
from thermobase.catalog.stable import stable_selection
from thermobase.catalog.systems import rival_notes
from thermobase.catalog.view import Catalog
from thermobase.core.constants import Array
from thermobase.core.diagrams import on_lower_hull
from thermobase.core.equation import format_equation
from thermobase.core.grids import extremes, table_grid
from thermobase.errors import Invalid, NotFound, quoted
from thermobase.operations.common.answers import Axis, Column, Remarks
from thermobase.operations.common.declaration import VALUES_A_ROW, Operation
from thermobase.operations.common.requests import Absent, OnGrid, Temperatures, Texts, example, split_list
from thermobase.operations.common.tables import Sheet, stacked

_USUAL_RANGE = 300.0, 2500.0  # K
_USUAL_STEP = 50.0  # degrees
_SCANNED = 100  # temperatures at which a gas may prove stable
_COMPOUNDS_AN_ELEMENT = 20  # a generous count of those that are evaluated, for the cost and the limit


class EllinghamRequest(OnGrid):
    elements: Texts = Field(
        description="Symbols, separated by commas", json_schema_extra=example(["Fe,Al,C"])
    )
    gas: str = Field("O2", description="O2, N2, S2, Cl2, F2, H2 or another element's gas; or C for carbides")
    T: Temperatures | Absent = Field(
        None, description="Default: the grid of `start`, `stop` and `step`, from 300 to 2500 K, and the bends"
    )


class Bend(TypedDict):
    """A transition of the element or of its compound, at which a line's slope changes."""

    T: float
    substance: str
    lower: str
    upper: str
    DrG: float | None


class EllinghamLine(TypedDict):
    equation: str
    element: str
    compound: str
    T: Axis
    DrG: Annotated[Column, Field(description="For one mole of the gas")]
    transitions: list[Bend]
    species: Annotated[list[Origin], Field(description="The element, the gas and the compound")]


class EllinghamAnswer(Remarks):
    revision: int
    standard_pressure: str
    gas: str
    lines: list[EllinghamLine]


def _ellingham(catalog: Catalog, request: EllinghamRequest) -> EllinghamAnswer:
    """ΔrG° of forming each binary compound from its element and one mole of `gas`, in their stable states.

    Every condensed inorganic compound has a line, and so has each gas that is ever stable.
    """
    symbols = list(dict.fromkeys(map(element_symbol, split_list(request.elements))))
    if not symbols:
        raise Invalid("elements is empty: name at least one, as in Fe,Al,C.")
    catalog.limits.check("max_species", len(symbols), "elements")
    gas = reagent(catalog, request.gas)
    if len(gas.entry.atoms) != 1 or gas.entry.charge:
        raise Invalid(f"gas must be an element, as O2, N2, S2, Cl2 and C are; {quoted(request.gas)} is not.")
    scale, T, notes = request.unit_system.scale, request.T, list[str]()
    if T is None:
        step = _USUAL_STEP * scale.degree if request.step is None else request.step
        T = table_grid(_USUAL_RANGE, catalog.limits, request.start, request.stop, step, scale)
    elif (request.start, request.stop, request.step) != (None, None, None):
        notes.append("start, stop and step were ignored, since T is given.")
    extremes(T)
    catalog.limits.check("max_values", _COMPOUNDS_AN_ELEMENT * len(symbols) * T.size, "values")
    lines = [line for symbol in symbols for line in _lines(catalog, request, symbol, gas, T, notes)]
    if not lines:
        raise NotFound(" ".join(dict.fromkeys(notes)))
    for line in lines:
        notes += mixed_source_notes(
            (one["collection"] for one in line["species"]), f"The species of {line['compound']}'s line"
        )
    return {
        "revision": catalog.revision,
        "standard_pressure": request.standard_pressure,
        "gas": gas.name,
        "lines": lines,
        "units": request.unit_system.names(["DrG"]),
        "notes": list(dict.fromkeys(notes)),
    }


def _lines(
    catalog: Catalog, request: EllinghamRequest, symbol: str, gas: Selection, T: Array, notes: list[str]
) -> list[EllinghamLine]:
    """Those of one element, from its lowest compound to its highest. Adds to the notes."""
    [(partner, size)] = gas.entry.atoms
    if symbol == partner:
        raise Invalid(f"{symbol} is the element of {gas.name} itself, and so can have no line.")
    binaries = [entry for entry in supplied_for(catalog, (symbol, partner)) if len(entry.atoms) == 2]
    condensed = [entry for entry in binaries if entry.state != "gas" and not entry.secondary]
    condensing = {entry.hill for entry in condensed}
    compounds = [stable_selection(catalog, [entry]) for entry in condensed]
    compounds += [Selection(e) for e in binaries if e.state == "gas" and e.hill not in condensing]
    reference = catalog.reference_state(symbol, compounds[0].entry.collection) if compounds else None
    if reference is None or not reference.phases:
        lacking = f"reference state of {symbol}" if compounds else f"compound of {symbol} and {partner}"
        notes.append(f"No {lacking} with G(T) is held in {', '.join(catalog.path)}.")
        return []
    element = stable_selection(catalog, [reference])
    prepared = Prepared(catalog, [element, gas, *compounds], Wanted(("G",), "null", request.pressure))
    # Moles of the element and of each compound that go with one mole of the gas.
    made = np.array([size / dict(one.entry.atoms)[partner] for one in compounds])
    used = made * [dict(one.entry.atoms)[symbol] / element.entry.atoms[0][1] for one in compounds]

    def DrG(T: Array) -> Array:
        G = prepared.values(T)["G"]
        found: Array = made[:, None] * G[2:] - used[:, None] * G[0] - G[1]
        return found

    on_grid = DrG(T)
    scanned = DrG(np.linspace(min(T.min(), _USUAL_RANGE[0]), max(T.max(), _USUAL_RANGE[1]), _SCANNED))
    stable = [row.any() for row in on_lower_hull(1 / used, scanned / used[:, None])]
    always = [
        index < len(condensed) and not may_have_isomers(one.entry) for index, one in enumerate(compounds)
    ]
    shown = [i for i in np.argsort(-used, kind="stable").tolist() if stable[i] or always[i]]
    notes += [text for row, text in prepared.notes_at(T) if row < 2 or row - 2 in shown]
    drawn = [condensed[i] for i in range(len(condensed)) if not np.isnan(on_grid[i]).all() and i in shown]
    notes += rival_notes(drawn, drawn)
    lines: list[EllinghamLine] = []
    system = request.unit_system
    unit = system.size("DrG", 1.0)
    for index in shown:
        if np.isnan(on_grid[index]).all():
            continue
        species = [*prepared.substances[:2], prepared.substances[index + 2]]
        bends = sorted(bend for one in species for bend in _bends(one) if T.min() < bend[0] < T.max())
        at_bends = np.array([bend[0] for bend in bends])
        ends = [end for one in species for ends in one.sequence.ranges for end in ends if T[0] < end < T[-1]]
        own = T if request.T is not None else np.unique([*T, *at_bends, *ends])
        coefficients = [Fraction(n).limit_denominator(10_000) for n in (-used[index], -1, made[index])]
        lines.append(
            {
                "equation": format_equation([one.selection.name for one in species], coefficients),
                "element": symbol,
                "compound": compounds[index].entry.label,
                "T": system.scale.from_kelvins(own),
                "DrG": DrG(own)[index] / unit,
                "transitions": [
                    {
                        "T": system.scale.from_kelvins(at),
                        "substance": label,
                        "lower": lower,
                        "upper": upper,
                        "DrG": None if math.isnan(value) else value / unit,
                    }
                    for (at, label, lower, upper), value in zip(
                        bends, DrG(at_bends)[index].tolist(), strict=True
                    )
                ],
                "species": [one.origin(system.scale) for one in species],
            }
        )
    if not lines:
        notes.append(f"No compound of {symbol} and {partner} is stable and has data at these temperatures.")
    elif not condensed:
        notes += missing_compound_notes(catalog, symbol, partner)
    return lines


def _bends(substance: PreparedSubstance) -> list[tuple[float, str, str, str]]:
    label = substance.selection.entry.label
    return [(one.T, label, one.lower.name, one.upper.name) for one in substance.sequence.model.transitions()]


def shared_rows(answer: EllinghamAnswer) -> list[tuple[float, list[float | None]]]:
    """ΔrG of every line at each temperature that they all have, which leaves out the bends."""
    lines = [dict(zip(line["T"], line["DrG"], strict=True)) for line in answer["lines"]]
    return [(T, [line[T] for line in lines]) for T in lines[0] if all(T in line for line in lines)]


def _sheet(answer: EllinghamAnswer) -> Sheet:
    lines = [
        {**line, "collection": line["species"][-1]["collection"], "notes": []} for line in answer["lines"]
    ]
    return stacked(answer, lines)


def _cost(request: EllinghamRequest) -> float:
    rows = request.T.size if request.T is not None else request.rows or 50
    return len(split_list(request.elements)) * _COMPOUNDS_AN_ELEMENT * (rows + 40 * VALUES_A_ROW)


ellingham = Operation(_ellingham, "/diagrams/ellingham", "An Ellingham diagram", cost=_cost, sheet=_sheet)
