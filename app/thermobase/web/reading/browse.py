"""The search, and the database's own lists."""

from functools import cache
from typing import Any

from fastapi import Response

from thermobase.core.elements import Element, elements
from thermobase.curation.publishing import CURATED
from thermobase.errors import Invalid, TooLarge
from thermobase.operations.collections import collections
from thermobase.operations.common.requests import split_list
from thermobase.operations.discrepancies import discrepancies
from thermobase.operations.libraries import libraries
from thermobase.operations.references import references
from thermobase.operations.revisions import revisions
from thermobase.operations.search import search
from thermobase.transport.problems import status_of
from thermobase.web.display.links import url
from thermobase.web.handling.request import PageRequest
from thermobase.web.handling.routing import Pages

pages = Pages()

_PAGE = 25
_LONG_PAGE = 50
_FURTHEST = 10**9  # an offset beyond every list


@cache
def _periodic_table() -> list[tuple[Element, int, int]]:
    """Each element with its row and column. D and T stand beside H, and the f block in rows 9 and 10."""
    cells = []
    for element in elements().values():
        row, column = element.period, element.group
        if element.symbol in ("D", "T"):
            column = 4 + (element.symbol == "T")
        elif row >= 6 and column == 3:
            row, column = row + 3, element.place
        cells.append((element, row, column))
    return sorted(cells, key=lambda cell: cell[1:])


def _search(request: PageRequest, template: str) -> Response:
    catalog = request.catalog()
    query: dict[str, Any] = {name: request.text(name) for name in ("q", "state", "collection")}
    query["elements"] = [
        one.capitalize() for one in split_list(request.http.query_params.getlist("elements"))
    ]
    featured = not any(query.values()) and CURATED in catalog.path
    offset = request.whole("offset") or 0
    found, error = None, None
    try:
        found = search(
            catalog.within(CURATED) if featured else catalog,
            **request.options().taken_by(search),
            **{name: query[name] for name in ("q", "elements", "state")},
            by="substance",
            limit=_PAGE,
            offset=min(offset, _FURTHEST),
        )
    except (Invalid, TooLarge) as refusal:
        error = refusal
    return request.page(
        template,
        status_of(error) if error else 200,
        query=query,
        found=found,
        error=error,
        featured=featured,
        offset=offset,
        size=_PAGE,
        collections=collections(request.service.catalog(catalog.revision))["items"],
        periodic_table=_periodic_table(),
    )


@pages.get("/")
def home(request: PageRequest) -> Response:
    return _search(request, "home.html")


@pages.get("/results")
def results(request: PageRequest) -> Response:
    """The part of the home page that changes as one types."""
    return _search(request, "results.html")


@pages.get("/collections")
def collections_page(request: PageRequest) -> Response:
    catalog, offset = request.catalog(), request.whole("offset") or 0
    return request.page(
        "collections.html",
        collections=collections(catalog)["items"],
        unloaded=[one for one in libraries(catalog)["items"] if not one["loaded"]],
        revisions=revisions(catalog, limit=_LONG_PAGE, offset=min(offset, _FURTHEST)),
        offset=offset,
        size=_LONG_PAGE,
    )


@pages.get("/references", gated=True)
def references_page(request: PageRequest) -> Response:
    offset = request.whole("offset") or 0
    found = references(
        request.catalog(), q=request.text("q"), limit=_LONG_PAGE, offset=min(offset, _FURTHEST)
    )
    return request.page("references.html", found=found, offset=offset, size=_LONG_PAGE)


@pages.get("/discrepancies", gated=True)
def discrepancies_page(request: PageRequest) -> Response:
    catalog, offset = request.catalog(), min(request.whole("offset") or 0, _FURTHEST)
    query: dict[str, Any] = {"units": request.options().units, "limit": _LONG_PAGE, "offset": offset}
    found = discrepancies(catalog, **query)
    shown = {one["collection"] for item in found["items"] for one in item["values"]}
    return request.page(
        "discrepancies.html",
        found=found,
        columns=[indexed.name for indexed in catalog.all_collections() if indexed.name in shown],
        offset=offset,
        size=_LONG_PAGE,
        json=url(
            "/api/v1/discrepancies", **query, collection=request.text("collection"), revision=catalog.citation
        ),
    )
