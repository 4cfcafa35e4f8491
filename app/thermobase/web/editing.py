"""The form for a new assessment or a correction, and its preview."""

from typing import Any

from fastapi import Response

from thermobase.api.problems import status_of
from thermobase.catalog import describe
from thermobase.catalog.arguments import unit_names
from thermobase.catalog.listing import STANDARD_VALUES
from thermobase.curation import assessments
from thermobase.curation.preview import Preview, preview
from thermobase.curation.publishing import CURATED, check_collection_name
from thermobase.errors import Forbidden, Invalid, TooLarge, Unavailable
from thermobase.web import entries, figures
from thermobase.web.entries import Row
from thermobase.web.forms import Form
from thermobase.web.outline import DOCUMENT, FORM_HINTS
from thermobase.web.routing import Pages
from thermobase.web.visit import Visit, see_other

pages = Pages()

_STANDARD_UNITS = {key: unit_names([name], "J")[name] for key, name in STANDARD_VALUES.items()}


@pages.get("/assess", "assessor", gated=True)
def assessment_form(visit: Visit) -> Response:
    """Empty, or filled from the published `substance`, or from the assessment `draft`."""
    if (id := visit.whole("draft")) is not None:
        review = assessments.review(visit.service, id)
        start = review["based_on"] if review["status"] in ("draft", "rejected") else review["current"]
        return filled_form(visit, review["document"], review["collection"], start)
    if name := visit.text("substance"):
        found = describe.document_of(visit.catalog(), name, visit.limits)
        return filled_form(visit, found["document"], found["collection"], found["assessment"])
    return _form(visit, entries.blank(), CURATED, "", _no_preview())


def filled_form(
    visit: Visit, document: dict[str, Any], collection: str, start: int | None = None
) -> Response:
    """`start` is the published assessment that the document is a correction of."""
    row = entries.from_document(document, visit.limits)
    return _form(visit, row, collection, str(start or ""), _checked(visit, row, collection)[1])


def _give_back(visit: Visit, form: Form) -> Response:
    """A form that was opened under an earlier sign-in may hold hours of work."""
    row, collection = entries.from_form(form.fields, visit.limits), form.text("collection")
    refusal = (
        "Nothing was stored, since this form was opened under another sign-in. Check it and send it again."
    )
    return _form(
        visit, row, collection, form.text("start"), _checked(visit, row, collection)[1], 403, refusal
    )


@pages.post("/assess", "assessor", gated=True, stale=_give_back)
def submit_assessment(visit: Visit, form: Form) -> Response:
    row, collection, start = (
        entries.from_form(form.fields, visit.limits),
        form.text("collection"),
        form.text("start"),
    )
    focus = ""
    if name := form.text("add"):
        entries.add_row(row, name)
    elif name := form.text("remove"):
        focus = entries.remove_row(row, name)
    data, checked = _checked(visit, row, collection)
    action = form.text("action")
    if action not in ("save", "publish"):
        return _form(visit, row, collection, start, checked | {"quiet": bool(name)}, focus=focus)
    if any(fault["severity"] == "error" for fault in checked["faults"]):
        refusal = "Nothing was stored. Mend the faults, each of which is shown beside its field."
        return _form(visit, row, collection, start, checked, 422, refusal)
    if start and (current := checked["preview"].replaces) and start != str(current):
        refusal = (
            f"Nothing was stored: assessment {current} has been published since this correction began, and "
            "the form does not have its changes. Look at it, and send the form again if it is to be replaced."
        )
        return _form(visit, row, collection, str(current), checked, 409, refusal)
    try:
        result = assessments.submit(visit.service, visit.actor, data, collection, action == "publish")
    except (Invalid, Forbidden, Unavailable) as error:
        return _form(visit, row, collection, start, checked, status_of(error), error.message)
    return see_other(f"/review/{result['id']}")


@pages.post("/assess/preview", "assessor", gated=True)
def preview_assessment(visit: Visit, form: Form) -> Response:
    """The part of the form's page that changes as one types."""
    return visit.page(
        "preview.html",
        **_checked(visit, entries.from_form(form.fields, visit.limits), form.text("collection"))[1],
    )


def _no_preview() -> dict[str, Any]:
    return {"preview": Preview([]), "faults": [], "plots": [], "units": _STANDARD_UNITS}


def _checked(visit: Visit, row: Row, collection: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The form's data, and what the preview shows. Each fault has the `name` of its field or row."""
    try:
        reading = entries.to_data(row, visit.limits)
        # Without the numbers that could not be read, the checks would find faults that are not there.
        result = Preview([]) if reading.unreadable else preview(visit.service, reading.data, collection)
    except (Invalid, TooLarge) as error:
        return {}, _no_preview() | {"faults": [_fault("", error.message)]}
    faults = [_fault(name, message) for name, message in reading.unreadable.items()]
    for finding in result.findings:
        message = finding["message"].replace("This key is required", "This is required")
        faults.append(_fault(reading.name_of(finding["place"]), message, finding["severity"]))
    try:
        check_collection_name(collection)
    except Invalid as error:
        faults.append(_fault("collection", error.message))
    plots = figures.of_draft(result.curves, result.measured, ("Cp", "S", "H_H298"))
    plots += figures.of_equilibria(result.document)
    return reading.data, _no_preview() | {"preview": result, "faults": faults, "plots": plots}


def _fault(name: str, message: str, severity: str = "error") -> dict[str, str]:
    return {"name": name, "message": message, "severity": severity}


def _form(
    visit: Visit,
    row: Row,
    collection: str,
    start: str,
    checked: dict[str, Any],
    status: int = 200,
    refusal: str | None = None,
    focus: str = "",
) -> Response:
    """While rows are added, faults are listed in the preview but `quiet` beside the fields."""
    beside: dict[str, list[dict[str, str]]] = {}
    for fault in () if checked.get("quiet") else checked["faults"]:
        beside.setdefault(fault["name"], []).append(fault)
    return visit.page(
        "assess.html",
        status,
        **checked,
        outline=DOCUMENT,
        hints=FORM_HINTS,
        row=row,
        collection=collection,
        start=start,
        beside=beside,
        refusal=refusal,
        focus=focus,
    )
