"""The import of files, with its report."""

from typing import Any

from fastapi import Response

from thermobase.api.problems import status_of
from thermobase.curation.imports import ImportOptions, import_files
from thermobase.errors import Invalid, ThermobaseError
from thermobase.formats.registry import FORMATS, READABLE
from thermobase.web.forms import Form
from thermobase.web.routing import Pages
from thermobase.web.visit import Visit

pages = Pages()


def _page(visit: Visit, form: Form, status: int = 200, **outcome: Any) -> Response:
    formats = [("", "Detect it"), *((name, FORMATS[name].title) for name in READABLE)]
    return visit.page(
        "import.html", status, form=form, formats=formats, **{"report": None, "error": None} | outcome
    )


@pages.get("/import", "editor")
def import_form(visit: Visit) -> Response:
    return _page(visit, Form())


@pages.post("/import", "editor", gated=True)
def import_uploads(visit: Visit, form: Form) -> Response:
    options = ImportOptions(
        form.text("collection"),
        publish=form.text("outcome") == "publish",
        strict=bool(form.text("strict")),
        dry_run=form.text("outcome") not in ("publish", "draft"),
        format=form.text("format") or None,
        encoding=form.text("encoding") or None,
    )
    try:
        if not form.files:
            raise Invalid("Choose at least one file.")
        report = import_files(visit.service, visit.actor, form.files, options)
    except ThermobaseError as error:
        return _page(visit, form, status_of(error), error=error)
    return _page(visit, form, report=report)
