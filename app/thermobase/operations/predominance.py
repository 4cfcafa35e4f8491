"""Predominance diagrams: which compound of an element is stable at the pressures of two gases."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from thermobase.catalog.compounds import element_symbol, missing_compound_notes, reagent, supplied_for
from thermobase.catalog.names import resolve_species
from thermobase.catalog.notes import describe_ranges
from thermobase.catalog.prepared import Origin, Prepared, Wanted
from thermobase.catalog.provenance import Provenance, mixed_source_notes, provenance
from thermobase.catalog.selection import Selection
from thermobase.catalog.systems import rival_notes
from thermobase.catalog.view import Catalog
from thermobase.core.constants import Array
from thermobase.core.diagrams import Point, predominance_regions
from thermobase.core.quantities import R_LN10
from thermobase.core.units import SCALES, TemperatureUnit
from thermobase.errors import Invalid, NotFound, OutOfRange
from thermobase.operations.common.answers import Remarks
from thermobase.operations.common.declaration import Operation
from thermobase.operations.common.requests import Absent, Read, Temperature, example
from thermobase.operations.common.tables import Sheet
from thermobase.store.records import Entry

_WIDEST = 1000.0  # decades of pressure
_MARGIN = 5.0  # decades beyond the lowest corner, and the multiple to which a default limit is rounded
_COST = 20_000  # in values, to find and pack a system's compounds

_Limit = Annotated[float, Field(ge=-_WIDEST, le=_WIDEST)]


class PredominanceRequest(Read):
    T_unit: TemperatureUnit = Field("K", description="Of the temperature given and returned")
    element: str = Field(json_schema_extra=example("Fe"))
    x: str = Field(description="The gas of the first axis", json_schema_extra=example("O2"))
    y: str = Field(description="That of the second, such as S2, SO2 or Cl2", json_schema_extra=example("S2"))
    T: Temperature = Field(json_schema_extra=example(1000))
    base: str | Absent = Field(
        None,
        description="For gases of more than two elements, the compound that takes them up: CaO for CO2, H2O",
    )
    x_min: _Limit | Absent = Field(None, description="log₁₀(p/bar). Default: low enough for every region")
    x_max: _Limit = 0.0
    y_min: _Limit | Absent = None
    y_max: _Limit = 0.0


class Region(Provenance):
    phase: str
    polygon: Annotated[list[list[float]], Field(description="Corners [x, y] in log₁₀(p/bar), anticlockwise")]


class GasAxis(Origin):
    range: Annotated[list[float], Field(description="In log₁₀(p/bar)")]


class PredominanceAnswer(Remarks):
    revision: int
    element: str
    T: float
    x: GasAxis
    y: GasAxis
    regions: list[Region]


def _predominance(catalog: Catalog, request: PredominanceRequest) -> PredominanceAnswer:
    """The regions in which the element, or one of its compounds with the two gases' elements, is stable.

    Condensed phases are pure. A gaseous compound has a region where its pressure would exceed 1 bar.
    """
    symbol, T = element_symbol(request.element), np.array([request.T])
    gases = [reagent(catalog, request.x), reagent(catalog, request.y)]
    axes = Prepared(catalog, gases, Wanted(("G",)))
    values, noted = axes.evaluate(T)
    others = sorted({other for gas in gases for other, _ in gas.entry.atoms})
    basis = _atoms([gas.entry for gas in gases], others)
    if symbol in others or any(gas.entry.charge for gas in gases) or np.linalg.matrix_rank(basis) < 2:
        raise Invalid(
            f"x and y must be neutral, free of {symbol}, and differ in composition, as O2 and S2 do."
        )
    if np.isnan(values["G"]).any():
        raise NotFound(" ".join(text for _, text in noted))

    # Each record as the element, or its base, and moles of the two gases, if it can be made of those.
    entries = supplied_for(catalog, (symbol, *others))
    count = _atoms(entries, [symbol])[:, 0]
    atoms = _atoms(entries, others) - count[:, None] * _bound_in_base(catalog, request, symbol, others)
    moles = atoms @ np.linalg.pinv(basis)
    possible = np.abs(moles @ basis - atoms).max(axis=1, initial=0) < 1e-9
    rows = np.flatnonzero(possible & (count > 0))
    if not rows.size:
        raise NotFound(f"No substance of {symbol} with G(T) is held in {', '.join(catalog.path)}.")
    prepared = Prepared(catalog, [Selection(entry) for entry in entries], Wanted(("G",), "extrapolate"))
    served = [one.sequence.at(request.T) for one in prepared.substances]
    covered = np.array([one.by != "extrapolation" for one in served])
    g = (prepared.values(T)["G"][:, 0] - moles @ values["G"][:, 0]) / (R_LN10 * request.T)
    planes = np.column_stack([g, moles]) / np.where(count, count, 1)[:, None]
    held = rows[covered[rows]]
    if not held.size:
        raise OutOfRange(f"No substance of {symbol} has data at {request.T:g} K.", T=request.T)

    x, y = _limits(request, planes[held])
    polygons = dict(zip(held.tolist(), predominance_regions(planes[held], x, y), strict=True))
    shown = sorted(
        (row for row in polygons if polygons[row]), key=lambda row: planes[row, 1:].round(9).tolist()
    )
    notes = [text for _, text in noted] + [text for row, text in prepared.notes_at(T) if row in shown]
    for row, polygon in zip(rows.tolist(), predominance_regions(planes[rows], x, y), strict=True):
        if polygon and not covered[row]:
            ranges = describe_ranges(prepared.substances[row].sequence.ranges)
            notes.append(f"{entries[row].id} is left out, since it covers {ranges}. It might have a region.")
    corners = np.array([(at_x, at_y) for at_x in x for at_y in y])
    for row in np.flatnonzero(possible & covered & (count == 0)).tolist():
        if entries[row].state != "gas" and (corners @ moles[row] > g[row] + 1e-9).any():
            notes.append(f"At some of these pressures {entries[row].id} would condense from the gases.")
    pairs = {frozenset(dict(entry.atoms)) for entry in entries if entry.state != "gas"}
    for other in others if len(others) == 2 else ():
        notes += [] if {symbol, other} in pairs else missing_compound_notes(catalog, symbol, other)
    notes += rival_notes((entries[row] for row in shown), entries)
    notes += mixed_source_notes(entries[row].collection for row in shown)
    scale = SCALES[request.T_unit]
    return {
        "revision": catalog.revision,
        "element": symbol,
        "T": scale.from_kelvins(request.T),
        "x": {**axes.substances[0].origin(scale), "range": list(x)},
        "y": {**axes.substances[1].origin(scale), "range": list(y)},
        "regions": [
            {
                **provenance(entries[row]),
                "phase": entries[row].phases[served[row].phase].name,
                "polygon": [[round(at, 10) + 0.0 for at in corner] for corner in polygons[row]],
            }
            for row in shown
        ],
        "units": {"T": scale.name, "polygon": "log10(p/bar)"},
        "notes": list(dict.fromkeys(notes)),
    }


def _bound_in_base(catalog: Catalog, request: PredominanceRequest, symbol: str, others: list[str]) -> Array:
    """The atoms of the other elements that go with one of the element before it takes up any gas.

    Two gases fix the chemical potentials of two elements. With more, only compounds that differ by those
    gases can be compared, and the request must say which family it means.
    """
    if request.base is None:
        if len(others) > 2:
            raise Invalid(
                f"{request.x} and {request.y} do not fix the potentials of all of {', '.join(others)}. "
                "Give as base the substance that takes them up, such as CaO for CO2 and H2O."
            )
        return np.zeros(len(others))
    atoms = dict(resolve_species(catalog, request.base).entry.atoms)
    if symbol not in atoms or not atoms.keys() <= {symbol, *others}:
        raise Invalid(f"base must be a substance of {symbol}, with no other elements than those of x and y.")
    return np.array([atoms.get(other, 0.0) / atoms[symbol] for other in others])


def _atoms(entries: Sequence[Entry], symbols: Sequence[str]) -> Array:
    counts = [[dict(entry.atoms).get(symbol, 0.0) for symbol in symbols] for entry in entries]
    return np.array(counts, float).reshape(len(entries), len(symbols))


def _limits(request: PredominanceRequest, planes: Array) -> tuple[Point, Point]:
    """A lower limit that is not given lies a little below every corner at which regions meet."""
    given, highs = (request.x_min, request.y_min), (request.x_max, request.y_max)
    for name, low, high in zip("xy", given, highs, strict=True):
        if low is not None and low > high - 0.01:
            raise Invalid(f"{name}_min, {low:g}, must be at least 0.01 below {name}_max, {high:g}.")
    lows = [-2 * _WIDEST if low is None else low for low in given]
    regions = predominance_regions(planes, (lows[0], highs[0]), (lows[1], highs[1]))
    inner = [corner for polygon in regions for corner in polygon if min(corner) > -1.5 * _WIDEST]
    for axis in (0, 1):
        if given[axis] is None:
            lowest = min(corner[axis] for corner in inner)
            lows[axis] = _MARGIN * math.floor(min(lowest, highs[axis] - _MARGIN) / _MARGIN - 0.6)
    return (lows[0], highs[0]), (lows[1], highs[1])


def _sheet(answer: PredominanceAnswer) -> Sheet:
    """A row a corner."""
    rows: list[tuple[Any, list[float]]] = [(one, at) for one in answer["regions"] for at in one["polygon"]]
    x, y = (f"log10 p {axis['substance']}" for axis in (answer["x"], answer["y"]))
    return Sheet(
        {
            **{key: [region[key] for region, _ in rows] for key in ("substance", "phase")},
            x: [corner[0] for _, corner in rows],
            y: [corner[1] for _, corner in rows],
            "T": [answer["T"]] * len(rows),
            **{key: [region[key] for region, _ in rows] for key in ("collection", "assessment")},
            "revision": [answer["revision"]] * len(rows),
            "notes": [" ".join(answer["notes"]), *[""] * (len(rows) - 1)],
        },
        {x: "bar", y: "bar", "T": answer["units"]["T"]},
    )


predominance = Operation(
    _predominance, "/diagrams/predominance", "A predominance diagram", cost=lambda _: _COST, sheet=_sheet
)
