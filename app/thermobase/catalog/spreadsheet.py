"""Answers as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from thermobase.core.units import unit_of

_SOURCE = ("substance", "collection", "assessment", "equation", "revision")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def columns_of(answer: dict[str, Any]) -> dict[str, list[Any]]:
    """The columns of an answer that has a value for each temperature, each followed by its uncertainty."""
    columns: dict[str, list[Any]] = {}
    for name, column in answer.items():
        if name == "phase":
            columns[name] = column
        elif name in answer["units"] and isinstance(column, list | np.ndarray):
            columns[name] = np.asarray(column, float).tolist()
            if name in answer.get("uncertainty", ()):
                columns[f"u_{name}"] = np.asarray(answer["uncertainty"][name], float).tolist()
    return columns


def unit_of_column(name: str, units: dict[str, str]) -> str:
    return units.get(name) or units.get(name.removeprefix("u_"), "1")


def columns_as_csv(answer: dict[str, Any]) -> str:
    """A row a temperature. Every row names its source, and the first carries the notes."""
    return item_columns_as_csv(answer | {"items": [{}]})


def item_columns_as_csv(answer: dict[str, Any]) -> str:
    """The same for an answer whose `items` each have columns, one below the other."""
    blocks = [{"T": None} | answer | item for item in answer["items"]]
    if not blocks:
        return _write(["T (K)"], [])
    units = {name: unit_of_column(name, answer["units"]) for name in columns_of(blocks[0])}
    source = [key for key in _SOURCE if key in blocks[0]]
    if answer.get("standard_pressure") == "atm":
        source.append("standard_pressure")
    rows = (
        [*row, *(block[key] for key in source), "" if position else " ".join(block["notes"])]
        for block in blocks
        for position, row in enumerate(zip(*columns_of(block).values(), strict=True))
    )
    return _write([*(_heading(name, unit) for name, unit in units.items()), *source, "notes"], rows)


def _heading(name: str, unit: str) -> str:
    """An entropy that is a pure number is in units of R, which nothing else in the file would say."""
    if unit == "1" and unit_of(name.removeprefix("u_"), "J")[1] != "1":
        unit = "R"
    return name if unit == "1" else f"{name} ({unit})"


def items_as_csv(answer: dict[str, Any], keys: Sequence[str]) -> str:
    """A row an item of a list."""
    units = answer.get("units", {})
    header = [f"{key} ({units[key]})" if key in units else key for key in keys]
    return _write(
        [*header, "revision"],
        ([*(item[key] for key in keys), answer["revision"]] for item in answer["items"]),
    )


def _write(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    """Unknown is empty, and text that a spreadsheet would run as a formula is marked as text."""
    if isinstance(value, float):
        return value if math.isfinite(value) else ""
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if isinstance(value, str) and (
        value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)
    ):
        return f"'{value}"
    return value
