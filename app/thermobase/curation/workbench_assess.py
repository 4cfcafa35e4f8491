"""An assessment from a plan, from a record that holds one, or from a plan that extends a published one."""

from collections.abc import Sequence

from thermobase.catalog.names import resolve
from thermobase.curation.publishing import CURATED
from thermobase.curation.workbench_correction import correct, corrected
from thermobase.documents.data import DocumentData
from thermobase.documents.parse import validate
from thermobase.documents.structured import load_all
from thermobase.documents.text import decode, detect_encoding, unpack
from thermobase.errors import Invalid, NotFound
from thermobase.limits import Limits
from thermobase.service import Service
from thermobase.workbench.assessment.assess import assess
from thermobase.workbench.assessment.plan import plan_from
from thermobase.workbench.assessment.types import AssessResult
from thermobase.workbench.base import DataFile

_PLAN_SUFFIXES = (".yaml", ".yml", ".json")


def load_plan(content: bytes, limits: Limits) -> DocumentData:
    """The plain data of a plan, or of a record with one, in YAML or JSON."""
    documents = load_all(decode(content, limits), limits)
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise Invalid("A plan is one YAML or JSON mapping, with keys such as formula, phases and series.")
    plan: DocumentData = {key: _plain(part) for key, part in documents[0].items()}
    guess = detect_encoding(unpack(content, limits))
    if not guess.startswith("utf") and isinstance(plan.setdefault("notes", []), list):
        plan["notes"].append(f"The plan was not in UTF-8. Check its names and citations, read as {guess}.")
    return plan


def _plain(data: object) -> object:
    """With the loader's mappings as dictionaries and its aliases as copies, so that a part can be changed."""
    if isinstance(data, dict):
        return {key: _plain(part) for key, part in data.items()}
    return [_plain(part) for part in data] if isinstance(data, list) else data


def plan_among(files: Sequence[DataFile]) -> DataFile | None:
    """The uploaded file that is the plan, by its name."""
    plans = [
        file for file in files if file.name.lower().endswith(_PLAN_SUFFIXES) or file.name in ("", "plan")
    ]
    if len(plans) > 1:
        raise Invalid("Several of the files might be the plan. Send one YAML or JSON file.")
    return plans[0] if plans else None


def assess_plan(given: DocumentData, files: Sequence[DataFile], limits: Limits) -> AssessResult:
    """Run a plan; or the plan of a record, whose other parts the draft then keeps. No database is needed."""
    if "plan" not in given:
        return assess(plan_from(given), files, (), limits)
    record = validate(given, limits)
    result = assess(plan_from(record.plan), files, record.measurements, limits)
    whole = result.draft and validate(corrected(record.as_json(), result.draft, limits), limits).as_json()
    return result.model_copy(update={"draft": whole})


def assess_published(
    service: Service, given: DocumentData, files: Sequence[DataFile], correcting: bool, collection: str | None
) -> AssessResult:
    """As `assess_plan`, for a plan that may extend a published record, or whose draft is to correct one."""
    if "extends" in given:
        catalog = service.catalog(None, collection)
        entry = resolve(catalog, str(given["extends"])).entry
        record = catalog.published.content(entry).document
        if "plan" not in record:
            raise NotFound(
                f"{entry.id} in {entry.collection} was not made from a plan, so there is none to extend."
            )
        result = assess_plan(record | {"plan": _extended(record["plan"], given)}, files, service.limits)
        return result.model_copy(update={"corrects": entry.assessment})
    result = assess_plan(given, files, service.limits)
    if not (correcting and result.draft):
        return result
    answer = correct(service, result.draft, collection or CURATED)
    inherited = {
        name: value
        for name, value in answer["draft"].get("standard", {}).items()
        if name in ("S298", "H298_H0") and getattr(result, name) is None
    }
    if inherited and result.T_range[0] > 0 and "plan" not in given:  # with them, S and Φ can be stated too
        again = assess_plan(
            given | {"standard": inherited | (given.get("standard") or {})}, files, service.limits
        )
        if again.draft:
            result, answer = again, correct(service, again.draft, collection or CURATED)
    changes = {"draft": answer["draft"], "corrects": answer["corrects"]["assessment"]}
    return result.model_copy(update=changes | {"notes": list(dict.fromkeys(result.notes + answer["notes"]))})


def _extended(stored: DocumentData, given: DocumentData) -> DocumentData:
    """The stored plan with the given keys. Notes and series are added, but a series changes its namesake."""
    series, added = list(plan_from(stored).as_data()["series"]), given.get("series") or []
    if not (isinstance(added, list) and all(isinstance(one, dict) for one in added)):
        raise Invalid("series: This is a list of mappings, each with a file or the name of a stored series.")
    names = [one.get("name") for one in series]
    for one in added:
        if "name" not in one or str(one["name"]) not in names:
            series.append(one)
            continue
        index = names.index(str(one["name"]))
        is_read_anew = "file" in one and "measurements" not in one
        series[index] = series[index] | one | ({"measurements": []} if is_read_anew else {})
    changed = {name: part for name, part in given.items() if name != "extends"} | {"series": series}
    if isinstance(given.get("notes"), list):
        kept = stored.get("notes", [])
        changed["notes"] = kept + [note for note in given["notes"] if note not in kept]
    return stored | changed
