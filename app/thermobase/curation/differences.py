"""A draft against the published assessment: in what the documents say, and in the values that they give."""

from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Annotated, Any, cast

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from thermobase.core.constants import Array
from thermobase.core.grids import comparison_grid
from thermobase.core.model import Model
from thermobase.core.quantities import Evaluator, Subject
from thermobase.core.sequence import PhaseSequence
from thermobase.core.units import SI
from thermobase.documents.data import DocumentData
from thermobase.errors import place_of
from thermobase.operations.common.answers import Axis, Column

Assessment = tuple[DocumentData, Model | None]

_FUNCTIONS = ("Cp", "S", "H_H298", "H_H0", "Phi", "H", "G")
_FIELDS_SHOWN = 500


class Curves(TypedDict, total=False):
    """Empty if neither side has functions."""

    T: Axis
    draft: dict[str, Column]
    published: dict[str, Column]
    difference: dict[str, Column]
    units: dict[str, str]


class ChangedField(TypedDict):
    place: str
    published: Any
    draft: Any


class LargestDifference(TypedDict):
    T: float
    difference: float


class Differences(TypedDict):
    new: Annotated[bool, Field(description="Its collection serves no other assessment of the substance")]
    against: Annotated[
        int | None,
        Field(
            description="The assessment that it is compared with: its collection's, or else the one users get"
        ),
    ]
    fields: list[ChangedField]
    largest: Annotated[dict[str, LargestDifference], Field(description="By function")]
    curves: Curves


def differences(
    draft: Assessment, published: Assessment | None, against: int | None = None, new: bool = False
) -> Differences:
    """`published` is assessment `against`, or None if there is nothing to compare with.

    For a substance that is `new` to its collection it is another source's, so only the values are compared.
    """
    new = new or published is None
    models = {"draft": draft[1], "published": published and published[1]}
    result = curves({name: model for name, model in models.items() if model})
    largest: dict[str, LargestDifference] = {}
    if "draft" in result and "published" in result:
        result["difference"] = {
            name: result["draft"][name] - result["published"][name] for name in _FUNCTIONS
        }
        for name, change in result["difference"].items():
            if not np.isnan(change).all():
                # The first of equals: otherwise rounding would pick the place of a constant difference.
                at = int(np.argmax(np.abs(change) >= np.nanmax(np.abs(change)) * (1 - 1e-9)))
                largest[name] = {"T": float(result["T"][at]), "difference": float(change[at])}
    fields = islice(_changed(published[0], draft[0], ()), _FIELDS_SHOWN) if published and not new else ()
    return {"new": new, "against": against, "fields": list(fields), "largest": largest, "curves": result}


def curves(models: dict[str, Model]) -> Curves:
    """The functions of `draft` and `published` on one grid, which has both sides of each transition."""
    if not models:
        return {}
    T = comparison_grid(list(models.values()))
    return cast(Curves, {"T": T, **tabulated(models, T, _FUNCTIONS), "units": SI.names(_FUNCTIONS)})


def tabulated(models: dict[str, Model], T: Array, functions: tuple[str, ...]) -> dict[str, dict[str, Array]]:
    """Each model's functions, under its name."""
    values = Evaluator([Subject(PhaseSequence(model)) for model in models.values()]).evaluate(T, functions)
    return {
        name: {function: rows[row] for function, rows in values.items()} for row, name in enumerate(models)
    }


def _changed(before: Any, after: Any, path: tuple[int | str, ...]) -> Iterator[ChangedField]:
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from _changed(before.get(key), after.get(key), (*path, key))
    elif isinstance(before, list) and isinstance(after, list):
        for index, (old, new) in enumerate(zip_longest(before, after)):
            yield from _changed(old, new, (*path, index))
    elif before != after:
        yield {"place": place_of(path), "published": before, "draft": after}
