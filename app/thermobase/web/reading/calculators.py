"""What the calculators' pages share: the empty form, the limit on rows, and the form with an error."""

from typing import Any

from fastapi import Response

from thermobase.catalog.view import Catalog
from thermobase.errors import ThermobaseError, TooLarge
from thermobase.operations.collections import collections
from thermobase.transport.problems import status_of
from thermobase.web.handling.request import PageRequest

MOST_ROWS = 500  # a reaction's page names each in the address of its API call

Context = dict[str, Any]


def empty_form(request: PageRequest, catalog: Catalog) -> Context:
    listed = collections(request.service.catalog(catalog.revision))["items"]
    return {"answer": None, "error": None, "plots": [], "options": request.options(), "collections": listed}


def refused(request: PageRequest, template: str, form: Context, error: ThermobaseError) -> Response:
    """The form with the error. A limit on points is the page's own, so its setting is not named."""
    shown = error
    if error.details.get("limit") in ("max_temperatures", "max_equilibrium_points"):
        shown = TooLarge(f"A page shows at most {MOST_ROWS} rows. Choose a larger step.")
    return request.page(template, status_of(error), **(form | {"error": shown}))
