"""Arguments of the reads, checked in one way for the API, the pages, the commands and Python."""

import difflib
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, get_args

import numpy as np

from thermobase.core.constants import Array
from thermobase.core.quantities import FUNCTIONS
from thermobase.core.units import PRESSURES, SYSTEMS, unit_of
from thermobase.errors import Invalid, quoted
from thermobase.limits import Limits

OutOfRangeRule = Literal["error", "null", "extrapolate"]

_RULES = get_args(OutOfRangeRule)
_COLDEST, _HOTTEST = 1e-9, 1e9  # beyond these the powers of T overflow


@dataclass(frozen=True, slots=True)
class Options:
    """How to answer. Make one with `options`, which checks it."""

    functions: tuple[str, ...] = FUNCTIONS
    out_of_range: str = "error"
    units: str = "J"
    standard_pressure: str = "bar"
    uncertainty: bool = False

    @property
    def pressure(self) -> float:
        return PRESSURES[self.standard_pressure]


def options(
    functions: str | Iterable[str] | None = None,
    out_of_range: str = "error",
    units: str = "J",
    standard_pressure: str = "bar",
    uncertainty: bool = False,
) -> Options:
    _require("out_of_range", out_of_range, _RULES)
    _require("units", units, SYSTEMS)
    _require("standard_pressure", standard_pressure, PRESSURES)
    names = tuple(dict.fromkeys(split_list(functions)))
    for name in names:
        _require("functions", name, FUNCTIONS)
    return Options(names or FUNCTIONS, out_of_range, units, standard_pressure, bool(uncertainty))


def split_list(given: str | Iterable[str] | None) -> list[str]:
    """The items of a list that may be repeated, separated by commas, or both."""
    if not given:
        return []
    parts = [given] if isinstance(given, str) else given
    return [item.strip() for part in parts for item in str(part).split(",") if item.strip()]


def parse_temperatures(texts: Sequence[str], limits: Limits) -> Array:
    """Temperatures as typed: `300,1000`."""
    limits.check("max_temperatures", sum(text.count(",") + 1 for text in texts), "temperatures")
    numbers = []
    for item in (item for text in texts for item in text.split(",")):
        try:
            numbers.append(float(item.replace("_", "?")))
        except ValueError:
            raise Invalid(
                f"T must be numbers in kelvins, separated by commas; {quoted(item)} is not."
            ) from None
    return temperatures(numbers)


def temperatures(given: Any) -> Array:
    """One temperature or a sequence of them as an array. Their values are checked by `extremes`."""
    try:
        T = np.asarray(given)
    except ValueError:
        T = np.asarray(None)
    if T.dtype.kind not in "fiu" or T.ndim > 1:
        raise Invalid("T must be a number or a flat sequence of numbers, in kelvins.")
    if not T.size:
        raise Invalid("T is empty: give at least one temperature.")
    return np.ascontiguousarray(T, dtype=np.float64)


def extremes(T: Array) -> tuple[float, float]:
    """The lowest and the highest, provided that all are temperatures."""
    low, high = (T.item(),) * 2 if T.size == 1 else (float(T.min()), float(T.max()))
    if not _COLDEST <= low <= high <= _HOTTEST:
        bad = high if low >= _COLDEST else low
        bounds = f", from {_COLDEST:g} to {_HOTTEST:g}" if 0 < bad < math.inf else ""
        raise Invalid(f"T must be a positive, finite number of kelvins{bounds}; {bad:g} is not.")
    return low, high


def in_units(values: dict[str, Array], units: str) -> dict[str, Array]:
    if units == "J":
        return values
    return {name: column / unit_of(name, units)[0] for name, column in values.items()}


def unit_names(quantities: Iterable[str], units: str) -> dict[str, str]:
    return dict(_unit_names(tuple(quantities), units))


@lru_cache(maxsize=256)
def _unit_names(quantities: tuple[str, ...], units: str) -> dict[str, str]:
    return {name: unit_of(name, units)[1] for name in ("T", *quantities)}


def _require(argument: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        folded = {choice.casefold(): choice for choice in choices}
        close = difflib.get_close_matches(str(value)[:40].casefold(), folded, n=1)
        hint = f" Did you mean {folded[close[0]]}?" if close else ""
        raise Invalid(f"{argument} takes {', '.join(choices)}; not {quoted(value)}.{hint}")
