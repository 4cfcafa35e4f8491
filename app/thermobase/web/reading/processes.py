"""The pages of vapour pressures, heat balances, and Ellingham and predominance diagrams."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from fastapi import Response

from thermobase.catalog.view import Catalog
from thermobase.core.typed_values import read_pressure
from thermobase.errors import Invalid, ThermobaseError, TooLarge, Unavailable
from thermobase.operations import heat_balance as balances
from thermobase.operations.common.declaration import Operation
from thermobase.operations.common.typed import typed_temperature
from thermobase.operations.ellingham import ellingham, shared_rows
from thermobase.operations.predominance import predominance
from thermobase.operations.vapor_pressure import Evaporation, vapor_pressure
from thermobase.transport.responses import CSV, read_response, to_json
from thermobase.web.display.figures import Figure
from thermobase.web.display.links import about, url
from thermobase.web.handling.request import PageRequest
from thermobase.web.handling.routing import Pages
from thermobase.web.reading import process_plots as plots
from thermobase.web.reading.calculators import MOST_ROWS, empty_form, refused

pages = Pages()

_GRID = ("T", "start", "stop", "step")
_LIMITS = ("x_min", "x_max", "y_min", "y_max")


class Solved(NamedTuple):
    """The `arguments` that the operation was asked with, and what else the template shows."""

    arguments: Mapping[str, Any]
    answer: Mapping[str, Any]
    plots: list[Figure]
    shown: Mapping[str, object] = {}


@pages.get("/vapor-pressure", gated=True)
def vapor_pressure_page(request: PageRequest) -> Response:
    def solve(catalog: Catalog) -> Solved:
        p = request.text("p")
        if p and not p[-1].isalpha():
            raise Invalid("Give the pressure with its unit, such as 1 bar, 5 atm or 100 Pa.")
        arguments = {
            "substance": request.text("substance"),
            "p": read_pressure(p) if p else None,
            "dissociation": request.text("dissociation") or None,
            "T_unit": request.options().T_unit,
            **request.temperatures(),
        }
        asked = vapor_pressure.request(arguments)
        found = Evaporation(catalog, asked)
        answer = found.answer(found.grid() if asked.T is None else asked.T)
        return Solved(arguments, answer, plots.of_vapour(found, answer))

    return _page(
        request, "vapor_pressure.html", vapor_pressure, ("substance", "p", "dissociation", *_GRID), solve
    )


@pages.get("/heat-balance", gated=True)
def heat_balance_page(request: PageRequest) -> Response:
    def solve(catalog: Catalog) -> Solved:
        arguments = {
            **{side: balances.typed_streams(request.text(side)) for side in ("inputs", "outputs")},
            "Q": _number(request, "Q"),
            **request.options().taken_by(balances.heat_balance),
        }
        asked = balances.heat_balance.request(arguments)
        balance = balances.Balance(catalog, asked)
        answer = balances.answer_of(catalog, asked, balance)
        return Solved(arguments, answer, plots.of_balance(balance, asked, answer))

    return _page(request, "heat_balance.html", balances.heat_balance, ("inputs", "outputs", "Q"), solve)


@pages.get("/diagrams/ellingham", gated=True)
def ellingham_page(request: PageRequest) -> Response:
    def solve(catalog: Catalog) -> Solved:
        arguments = {
            "elements": ",".join(request.text("elements").replace(",", " ").split()),
            "gas": request.text("gas") or "O2",
            **request.options().taken_by(ellingham),
            **request.temperatures(),
        }
        answer = ellingham(catalog, **arguments)
        return Solved(arguments, answer, plots.of_ellingham(answer), {"rows": shared_rows(answer)})

    return _page(request, "ellingham.html", ellingham, ("elements", "gas", *_GRID), solve)


@pages.get("/diagrams/predominance", gated=True)
def predominance_page(request: PageRequest) -> Response:
    def solve(catalog: Catalog) -> Solved:
        T_unit = request.options().T_unit
        arguments = {
            **{name: request.text(name) or None for name in ("element", "x", "y", "base")},
            "T": typed_temperature(request.text("T"), T_unit),
            "T_unit": T_unit,
            **{name: _number(request, name) for name in _LIMITS},
        }
        answer = predominance(catalog, **arguments)
        return Solved(arguments, answer, [plots.of_predominance(answer)])

    return _page(
        request, "predominance.html", predominance, ("element", "x", "y", "T", "base", *_LIMITS), solve
    )


def _page(
    request: PageRequest,
    template: str,
    operation: Operation[Any, Any],
    fields: tuple[str, ...],
    solve: Callable[[Catalog], Solved],
) -> Response:
    """The empty form until its first field is given; then the answer, as a page or with `format=csv`."""
    catalog = request.catalog()
    context = empty_form(request, catalog)
    if not request.text(fields[0]):
        return request.page(template, **context)
    most = min(MOST_ROWS + 1, catalog.limits.max_temperatures)
    try:
        if request.text("T") and "start" in fields and len(request.temperatures()["T"]) > most:
            raise TooLarge("", limit="max_temperatures")
        arguments, answer, figures, shown = solve(
            catalog.limited(replace(catalog.limits, max_temperatures=most))
        )
    except Unavailable:
        raise
    except ThermobaseError as error:
        return refused(request, template, context, error)
    path = request.http.scope["path"]
    if request.text("format") == "csv" and operation.sheet:
        name = f"{path.rpartition('/')[2]}-r{catalog.revision}.csv"
        body = operation.sheet(answer).as_csv().encode()
        return read_response(request.http, body, request.is_pinned, CSV, name)
    pinned = {
        "collection": request.text("collection") and ",".join(catalog.path),
        "revision": catalog.citation,
    }
    query = {name: request.text(name) for name in (*fields, "units", "T_unit", "standard_pressure")} | pinned
    context |= {
        **shown,
        "answer": answer,
        "plots": figures,
        "csv": url(path, **query, format="csv"),
        "citable": request.absolute(url(path, **query)),
        "call": _api_call(request, operation, {**arguments, **pinned}),
    }
    return request.page(template, **context)


def _api_call(request: PageRequest, operation: Operation[Any, Any], arguments: Mapping[str, Any]) -> str:
    given = {name: value for name, value in arguments.items() if value is not None and str(value)}
    if operation.method == "POST":
        address, body = request.absolute(f"/api/v1{operation.path}"), to_json(given).decode()
        return shlex.join(["curl", address, "-H", "content-type: application/json", "-d", body])
    if "start" in operation.request_type.model_fields and "T" in given:
        given["T"] = ",".join(f"{T:.15g}" for T in given["T"])
    before, named, after = f"/api/v1{operation.path}".partition("/{id}")
    address = about(before, given.pop("substance"), after, **given) if named else url(before, **given)
    return shlex.join(["curl", request.absolute(address)])


def _number(request: PageRequest, name: str) -> float | None:
    text = request.text(name).replace("−", "-")
    try:
        return float(text) if text else None
    except ValueError:
        raise Invalid(f"{name} must be a number.") from None
