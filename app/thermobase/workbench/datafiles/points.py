"""The rows of data files as measured points, with the rows that the user leaves out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from thermobase.core.constants import Array
from thermobase.errors import Invalid, quoted
from thermobase.workbench.base import question
from thermobase.workbench.datafiles.reader import DataTable

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

_ROWS = re.compile(r"(?:([0-9]{1,3}):)?([0-9]{1,9})(?:[-–]([0-9]{1,9}))?")


@dataclass(frozen=True)
class Points:
    """In SI units. A series is one column of one file. `T_ref` is NaN unless the point is an enthalpy."""

    series: Indices
    file: Indices
    row: Indices
    T: Array
    T_ref: Array
    value: Array
    u: Array  # as stated; NaN if it is not

    def __len__(self) -> int:
        return self.T.size

    def __getitem__(self, chosen: Mask | Indices) -> "Points":
        return Points(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def is_enthalpy(self) -> Mask:
        return ~np.isnan(self.T_ref)

    def usual_sizes(self) -> Array:
        """Of one series in order of T: each |value| as the median of five neighbours has it.

        An enthalpy's neighbours are compared per kelvin of their intervals.
        """
        span = np.where(self.is_enthalpy, np.abs(self.T - self.T_ref), 1.0)
        padded = np.pad(np.abs(self.value) / np.maximum(span, 1e-3), 2, mode="edge")
        sizes: Array = np.median(np.lib.stride_tricks.sliding_window_view(padded, 5), axis=1) * span
        return sizes

    def refuse(self, faulty: Mask, cause: str) -> None:
        """Raise for the first faulty point, if there is one."""
        if faulty.any():
            file, row = int(self.file[faulty][0]), int(self.row[faulty][0])
            where = f"File {file}, row {row}" if self.file.max() > 1 else f"Row {row}"
            raise Invalid(f"{where}: {cause}.", file=file, row=row)


def points_of(tables: Sequence[DataTable]) -> Points:
    """Every value but those that are 0 by definition: at 0 K, or an enthalpy at its own zero."""
    parts = []
    columns = [(file, table, column) for file, table in enumerate(tables, 1) for column in table.columns]
    for series, (file, table, column) in enumerate(columns):
        T, value = table.T.values, column.values
        zero = column.zero if column.quantity == "H" and column.zero is not None else np.nan
        kept = ~np.isnan(value) & ~((value == 0) & ((T == 0) | (np.abs(T - zero) < 1e-6)))
        kept &= (T > 0) | np.isnan(zero)
        each = (series, file, np.array(table.rows), T, zero, value, column.u)
        parts.append([np.broadcast_to(part, T.shape)[kept] for part in each])
    points = Points(*(np.concatenate(column) for column in zip(*parts, strict=True)))
    if not len(points):
        raise Invalid("The file holds no measured values.")
    points.refuse(points.T < 1e-3, "the temperature must be above 0 K")
    points.refuse(np.abs(points.value) > 1e12, "the value is too large to be a measurement")
    points.refuse(
        (points.u < 1e-9 * np.abs(points.value)) | (points.u <= 0), "an uncertainty must be positive"
    )
    return points


def left_out(points: Points, exclude: Sequence[str]) -> Mask:
    """The points that entries such as `57`, `2-19`, `57,60` and `2:57` name."""
    mask = np.zeros(len(points), bool)
    for entry in dict.fromkeys(part.strip() for given in exclude for part in given.split(",")):
        match = _ROWS.fullmatch(entry)
        if not match or (not match[1] and points.file.max() > 1):
            text = f"{quoted(entry)} does not name rows" + (" of one of the files." if match else ".")
            raise question(text, "exclude", ["57", "2-19", "2:57"])
        rows = (points.row >= int(match[2])) & (points.row <= int(match[3] or match[2]))
        named = rows & (points.file == int(match[1] or 1))
        if not named.any():
            raise question(f"There is no point in row {entry} to leave out.", "exclude")
        mask |= named
    return mask
