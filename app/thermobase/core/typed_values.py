"""Temperatures, pressures and amounts as people type them: `1600C`, `5 atm`, `10 g`, `300:2000:100`."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from thermobase.core.constants import Array
from thermobase.core.grids import steps_from
from thermobase.core.units import GRAMS, KELVIN, MOLES, PASCALS, SCALES, TemperatureScale
from thermobase.errors import Invalid, quoted
from thermobase.limits import Limits

_VALUE = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*)", re.DOTALL)
_DEGREE_SIGN = re.compile(r"^(?:°|o(?=[CF]$)|deg(?:rees?)?\.?)\s*")
_IN_WORDS = {
    "kelvin": "K",
    "celsius": "C",
    "fahrenheit": "F",
    "к": "K",
    "с": "C",
    "mole": "mol",
    "gram": "g",
    "kilogram": "kg",
    "tonne": "t",
    "bar": "bar",
    "pascal": "Pa",
}
_EXAMPLES = {
    "a temperature": "a positive number of kelvins, or one with its unit, such as 1600C or 77F",
    "a pressure": "a number of pascals, or one with its unit, such as 1bar or 5 atm",
    "an amount": "a number of moles, or one with its unit, such as 0.5 mol or 10 g",
    "a volume": "a number of cubic metres, or one with its unit, such as 2 L",
    "an energy": "a number of joules, or one with its unit, such as -74.6 kJ",
    "an entropy": "a number in J/K, or one with its unit, such as 0.2 kJ/K",
}


class Amount(NamedTuple):
    """Moles of a substance, or grams of it if `by_mass`."""

    value: float
    by_mass: bool = False

    def moles(self, molar_mass: float) -> float:
        return self.value / molar_mass if self.by_mass else self.value


class Amounts(NamedTuple):
    """An amount for each of several points: so many moles and, if any is given by mass, so many grams."""

    moles: Array
    grams: Array | None = None

    def in_moles(self, molar_mass: float) -> Array:
        return self.moles if self.grams is None else self.moles + self.grams / molar_mass


def read_temperature(text: str, scale: TemperatureScale = KELVIN) -> float:
    """In kelvins. A number without a unit is on the given scale.

    >>> read_temperature("1600C"), read_temperature("77 °F"), read_temperature("300")
    (1873.15, 298.15, 300.0)
    """
    value, unit = _split(text, SCALES, "a temperature")
    return (SCALES[unit] if unit else scale).to_kelvins(value)


def read_temperature_step(text: str, scale: TemperatureScale = KELVIN) -> float:
    """A difference of temperature, in kelvins."""
    value, unit = _split(text, SCALES, "a temperature")
    return value * (SCALES[unit] if unit else scale).degree


def scale_among(texts: Iterable[str], scale: TemperatureScale = KELVIN) -> TemperatureScale:
    """The scale of the bare numbers among the ends and the step of a range: in `25:1600C` both are °C."""
    units = {_split(text, SCALES, "a temperature")[1] for text in texts}
    named = sorted(units - {""})
    if len(named) > 1 and "" in units:
        raise Invalid(f"The range mixes {' and '.join(named)} with a bare number: give each its unit.")
    return SCALES[named[0]] if named else scale


def read_temperatures(texts: Iterable[str], limits: Limits, scale: TemperatureScale = KELVIN) -> Array:
    """Temperatures and ranges `start:stop:step`, separated by commas, in kelvins.

    >>> read_temperatures(["298.15, 100:300:100C"], Limits()).tolist()
    [298.15, 373.15, 473.15, 573.15]
    """

    def read(parts: list[str]) -> list[float]:
        own = scale_among(parts, scale)
        ends = [read_temperature(part, own) for part in parts[:2]]
        return ends + [read_temperature_step(part, own) for part in parts[2:]]

    return _read_list(texts, read, limits)


def read_pressure(text: str) -> float:
    """In Pa, as is a number without a unit.

    >>> read_pressure("5 atm"), read_pressure("1bar")
    (506625.0, 100000.0)
    """
    value, unit = _split(text, PASCALS, "a pressure")
    return value * PASCALS[unit or "Pa"]


def read_in_units(texts: Iterable[str], units: Mapping[str, float], what: str, limits: Limits) -> Array:
    """Values and ranges, separated by commas. One unit serves a whole range: `1:10:1 bar`.

    A number without a unit is in the first of `units`, as is the result.
    """

    def read(parts: list[str]) -> list[float]:
        found = [_split(part, units, what) for part in parts]
        shared = next((unit for _, unit in reversed(found) if unit), next(iter(units)))
        return [value * units[unit or shared] for value, unit in found]

    return _read_list(texts, read, limits)


def read_amounts(text: str, limits: Limits) -> Amounts:
    """One amount or a range of them. A comma is refused, since `1,5 g` may be one amount or two.

    >>> read_amounts("1:3:1 kg", Limits()).grams.tolist()
    [1000.0, 2000.0, 3000.0]
    """
    if "," in text:
        raise Invalid(f"{quoted(text)} is not an amount: write decimals with a point.")
    if not any(read_amount(part).by_mass for part in text.split(":", 3)):
        return Amounts(read_in_units([text], MOLES, "an amount", limits))
    grams = read_in_units([text], GRAMS, "an amount", limits)
    return Amounts(np.zeros(grams.size), grams)


def read_amount(given: float | str) -> Amount:
    """A number of moles, or text with a unit of amount or of mass.

    >>> read_amount("1.5 kg"), read_amount(2)
    (Amount(value=1500.0, by_mass=True), Amount(value=2.0, by_mass=False))
    """
    if not isinstance(given, str):
        return Amount(float(given))
    value, unit = _split(given, MOLES | GRAMS, "an amount")
    return Amount(value * GRAMS[unit], True) if unit in GRAMS else Amount(value * MOLES[unit or "mol"])


def _read_list(texts: Iterable[str], read: Callable[[list[str]], list[float]], limits: Limits) -> Array:
    values: list[float] = []
    for item in (item for text in texts for item in text.split(",")):
        parts = item.split(":")
        if len(parts) not in (1, 3):
            raise Invalid(f"A range is written start:stop:step, as in 300:2000:100; {quoted(item)} is not.")
        found = read(parts)
        if len(parts) == 3:
            start, stop, step = found
            if not step or (stop - start) / step < 0:
                raise Invalid(
                    f"The step of the range {quoted(item)} does not lead from its start to its stop."
                )
            limits.check("max_temperatures", len(values) + (stop - start) / step + 1, "points")
            found = steps_from(start, stop, step).tolist()
        values += found
    return np.array(values)


def _split(text: str, units: Mapping[str, object], what: str) -> tuple[float, str]:
    """The number, and the unit as `units` spells it. Its case matters only if two differ in that alone."""
    match = _VALUE.fullmatch(unicodedata.normalize("NFKC", text[:100]).replace("−", "-").strip())
    if match and len(text) <= 100 and math.isfinite(value := float(match[1])):
        unit = _DEGREE_SIGN.sub("", match[2]) or match[2]
        unit = _IN_WORDS.get(unit.casefold().removesuffix("s"), _IN_WORDS.get(unit.casefold(), unit))
        alike = [name for name in units if name.casefold() == unit.casefold()]
        if not unit or unit in units:
            return value, unit
        if len(alike) == 1 and not unit.startswith("M"):  # Mg is no milligram
            return value, alike[0]
    raise Invalid(f"{quoted(text.strip())} is not {what}: give {_EXAMPLES[what]}.")
