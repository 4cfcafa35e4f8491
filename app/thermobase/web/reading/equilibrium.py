"""The equilibrium calculator."""

import shlex
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from fastapi import Response
from markupsafe import Markup, escape

from thermobase.catalog.view import Catalog
from thermobase.core.constants import Array
from thermobase.core.grids import round_step
from thermobase.core.typed_values import read_temperature, read_temperature_step, scale_among
from thermobase.core.units import SCALES
from thermobase.errors import Invalid, ThermobaseError, Unavailable
from thermobase.operations.equilibrate.operation import EquilibriumAnswer, equilibrate
from thermobase.operations.equilibrate.summary import SweptQuantity, by_abundance, describe_change, swept
from thermobase.operations.equilibrate.typed_feed import split_names
from thermobase.transport.responses import CSV, read_response, to_json
from thermobase.web.display import figures, typeset
from thermobase.web.display.figures import Figure
from thermobase.web.display.links import url
from thermobase.web.handling.request import PageRequest
from thermobase.web.handling.routing import Pages
from thermobase.web.reading.calculators import MOST_ROWS, empty_form, refused

pages = Pages()

_PROBLEMS = {
    "TP": "Temperature and pressure",
    "TV": "Temperature and volume",
    "HP": "Enthalpy and pressure (a flame)",
    "UV": "Energy and volume (a bomb)",
    "SP": "Entropy and pressure",
    "SV": "Entropy and volume",
}
_FIELDS = (
    "feed",
    "problem",
    "T",
    "start",
    "stop",
    "step",
    "p",
    "V",
    "feed_T",
    "feed_p",
    "species",
    "exclude",
)
_USUAL_RANGE = 300.0, 3000.0  # K
_PLOTTED_POINTS = 300
_MOST_LINES = 10
_COLOURS = 7  # that static/plots.js has
_MOST_COLUMNS = 24
_SHOWN = 1e-6  # the part of all the moles, or of an element, that a species must reach
_LEAST_LOG = -8


@pages.get("/equilibrium", gated=True)
def equilibrium(request: PageRequest) -> Response:
    catalog = request.catalog()
    context = empty_form(request, catalog) | {"problems": _PROBLEMS}
    if not request.text("feed"):
        return request.page("equilibrium.html", **context)
    most = min(MOST_ROWS + 1, catalog.limits.max_equilibrium_points)
    limited = catalog.limited(replace(catalog.limits, max_equilibrium_points=most))
    try:
        asked = _arguments(request)
        if request.text("format") == "csv" and equilibrate.sheet:
            body = equilibrate.sheet(equilibrate(limited, **asked)).as_csv().encode()
            name = f"equilibrium-r{catalog.revision}.csv"
            return read_response(request.http, body, request.is_pinned, CSV, name)
        answer = equilibrate(limited, **asked, trace=_SHOWN, phase_changes=True)
        fine = _between_the_rows(catalog, asked, answer)
    except Unavailable:
        raise
    except ThermobaseError as error:
        return refused(request, "equilibrium.html", context, error)
    pinned = {
        "collection": request.text("collection") and ",".join(catalog.path),
        "revision": catalog.citation,
    }
    query = {name: request.text(name) for name in (*_FIELDS, "ions", "T_unit")} | pinned
    body = to_json({name: value for name, value in (asked | pinned).items() if value})
    address = request.absolute("/api/v1/equilibrate")
    rows = by_abundance(answer)
    context |= {
        "answer": answer,
        "axes": swept(answer),
        "rows": rows if len(answer["T"]) == 1 else rows[:_MOST_COLUMNS],
        "hidden": len(rows) - _MOST_COLUMNS if len(answer["T"]) > 1 else 0,
        "changes": [(one["T"], _typeset(describe_change(one))) for one in answer.get("phase_changes", ())],
        "plots": _plots(fine, answer) if len(answer["T"]) > 1 else [],
        "csv": url("/equilibrium", **query, format="csv"),
        "citable": request.absolute(url("/equilibrium", **query)),
        "call": shlex.join(["curl", address, "-H", "content-type: application/json", "-d", body.decode()]),
    }
    return request.page("equilibrium.html", **context)


def _arguments(request: PageRequest) -> dict[str, object]:
    """The form sends every field, so those that the chosen problem has no use for are passed over."""
    problem = request.choice("problem", _PROBLEMS, "TP")
    names = ["feed", "T_unit", "p" if problem[1] == "P" else "V"]
    names += [] if problem == "TP" else ["feed_T", "feed_p"]
    arguments: dict[str, Any] = {name: request.text(name) for name in names if request.text(name)}
    if "p" in arguments and not any(letter.isalpha() for letter in arguments["p"].lower().replace("e", "")):
        raise Invalid("Give the pressure with its unit, such as 1 bar, 5 atm or 100 Pa.")
    arguments |= {name: split_names([request.text(name)]) for name in ("species", "exclude")}
    arguments |= {"problem": problem, "ions": request.text("ions") in ("true", "1", "on")}
    if problem[0] == "T":
        arguments["T"] = request.text("T") or _range(request)
    if sum(":" in value for value in arguments.values() if isinstance(value, str)) > 1:
        raise Invalid("A page sweeps one quantity. For a single temperature, fill in From alone.")
    return arguments


def _range(request: PageRequest) -> str:
    """From alone is one temperature. Otherwise what is left blank takes a usual value."""
    start, stop, step = (request.text(name) for name in ("start", "stop", "step"))
    if start and not stop and not step:
        return start
    shown = SCALES[request.options().T_unit]
    scale = scale_among(filter(None, (start, stop, step)), shown)
    low, high = (
        read_temperature(text, scale)
        if text
        else scale.to_kelvins(max(round(scale.from_kelvins(usual), -2), 25))
        for text, usual in zip((start, stop), _USUAL_RANGE, strict=True)
    )
    if high < low:
        raise Invalid("From must not be above To.")
    degrees = [shown.from_kelvins(T) for T in (low, high)]
    size = read_temperature_step(step, scale) / shown.degree if step else round_step(degrees[0], degrees[1])
    return f"{degrees[0]:.12g}:{degrees[1]:.12g}:{size:.12g}"


def _between_the_rows(
    catalog: Catalog, asked: dict[str, object], answer: EquilibriumAnswer
) -> EquilibriumAnswer:
    """A sweep of T on a grid that is fine enough to draw, with both sides of each change of phase."""
    if "phase_changes" not in answer or catalog.limits.max_equilibrium_points < 2 * _PLOTTED_POINTS:
        return answer
    low, high = answer["T"].min(), answer["T"].max()
    sides = [one["T"] + side for one in answer["phase_changes"][:100] for side in (-0.005, 0.005)]
    T = np.unique(np.clip([*np.linspace(low, high, _PLOTTED_POINTS), *sides], low, high))
    return equilibrate(catalog, **asked | {"T": T}, trace=_SHOWN)


def _plots(fine: EquilibriumAnswer, answer: EquilibriumAnswer) -> list[Figure]:
    x, *others = swept(fine)
    order, x_title = np.argsort(x.values), _title(x)
    amounts = Figure("moles", "Amounts; dashed lines are gases", "Amount, mol", x_title)
    gas = Figure("gas", "Mole fractions in the gas", Markup("log<sub>10</sub> <i>x</i>"), x_title)
    totals: dict[str, Array] = {}
    for row in by_abundance(fine):
        id = fine["species"][row]["substance"]
        totals[id] = totals.get(id, 0) + fine["moles"][row, order]
    largest = max((np.nanmax(moles) for moles in totals.values()), default=0)
    gases = [id for id in totals if id.endswith("(g)")]
    colours = {id: k for k, id in enumerate(gases)}
    colours |= {id: _COLOURS - 1 - k % _COLOURS for k, id in enumerate(i for i in totals if i not in gases)}
    for id in [id for id, moles in totals.items() if np.nanmax(moles) > largest / 200][:_MOST_LINES]:
        line: Literal["line", "dashes"] = "dashes" if id in gases else "line"
        amounts.add(typeset.species(id), x.values[order], totals[id], kind=line, colour=colours[id])
    for id in gases[:_MOST_LINES]:
        with np.errstate(divide="ignore", invalid="ignore"):
            logarithm = np.log10(totals[id] / fine["gas_moles"][order])
        shown = np.where(logarithm > _LEAST_LOG, logarithm, np.nan)
        line = "line" if colours[id] < _COLOURS else "dashes"
        gas.add(typeset.species(id), x.values[order], shown, kind=line, colour=colours[id])
    amounts.mark((one["T"], f"{one['T']:.0f} {x.unit}") for one in answer.get("phase_changes", ()))
    plots = [amounts, gas]
    for found in (one for one in others if one.name == "T" and fine["problem"][0] != "T"):
        plots.insert(0, Figure("T", "Temperature", _title(found), x_title))
        plots[0].add("Temperature", x.values[order], found.values[order])
    return figures.drawn(plots)


def _title(quantity: SweptQuantity) -> Markup:
    form = Markup("<i>{}</i>, {}" if len(quantity.name) == 1 else "{}, {}")
    return form.format(quantity.name, quantity.unit)


def _typeset(sentence: str) -> Markup:
    words = (sentence[0].upper() + sentence[1:] if sentence.startswith("the") else sentence).split()
    return Markup(" ").join(typeset.species(word) if word.endswith("(c)") else escape(word) for word in words)
