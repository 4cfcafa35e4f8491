"""A THERMO block of NASA-7 records."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from thermobase.core.checks import enthalpy_tolerance
from thermobase.core.constants import ATM, R
from thermobase.core.forms import NASA7_EXPONENTS, fits
from thermobase.core.formula import Formula, format_count
from thermobase.formats.base import Export, Item
from thermobase.formats.polynomials import (
    Convention,
    Range,
    Written,
    fractional_notes,
    ranges,
    short_count,
    species_of,
)
from thermobase.formats.refit import Fit, fit_two_ranges
from thermobase.formats.stretches import Stretch
from thermobase.formats.writing import Selection, comment_lines, lacks_gibbs_energy, safe_text

_CONVENTION = Convention(NASA7_EXPONENTS, R, ATM, digits=9)
_NAME_WIDTH = 18
_USUAL_MIDPOINT = 1000.0
_USUAL_LIMIT = 6000.0
_LETTERS = {"gas": "G", "liquid": "L", "solid": "S"}


def write(export: Export) -> str:
    selection = Selection(export, "chemkin", partial(_obstacle, named=export.named))
    conventions = f"NASA-7 polynomials. Gases are at 1 atm, and R is {R} J/(mol K)."
    lines = comment_lines([*selection.header(), conventions], "! ")
    lines += ["THERMO ALL", f"{300:10.3f}{_USUAL_MIDPOINT:10.3f}{5000:10.3f}"]
    for species in species_of(selection.items, _NAME_WIDTH, divide=_at_latent_heats):
        fit, notes = _fit(species)
        found, accuracy = ranges(species, fit, _CONVENTION)
        if found:
            notes = [*selection.about(species.item), *accuracy, *notes, *fractional_notes(species)]
            lines += [*comment_lines(notes, "! "), *_record(species, found)]
    return "\n".join([*lines, "END", ""])


def _obstacle(item: Item, named: bool) -> str | None:
    if (reason := lacks_gibbs_energy(item)) or item.model is None:
        return reason
    if item.model.high >= 1e5:
        return "its range runs past the 99999 K that the columns hold"
    whole = all(count == int(count) for count in item.formula.amounts.values())
    if not (named or whole or _fixed_composition(item.formula)):
        return "its fractional amounts would make ck2yaml refuse the whole file; name it to export it"
    return None


def _at_latent_heats(stretch: Stretch) -> Iterator[Stretch]:
    """A condensed phase that needs a refit, divided where its H jumps: no smooth fit can follow that."""
    segments, start = stretch.segments, stretch.low
    held = len(segments) <= 2 and all(fits(segment, NASA7_EXPONENTS) for segment in segments)
    if stretch.phase.kind != "gas" and not held:
        for lower, upper in pairwise(segments):
            T = lower.high
            if abs(upper.evaluate(T)[1] - lower.evaluate(T)[1]) > 10 * enthalpy_tolerance(T):
                yield stretch.between(start, T)
                start = T
    yield stretch.between(start, stretch.high)


def _fit(species: Written) -> tuple[Fit, list[str]]:
    """A gas that two ranges cannot follow to its upper limit stops at 6000 K, as such files usually do."""
    stretch = species.stretch
    fit = fit_two_ranges(stretch, NASA7_EXPONENTS)
    if (
        fit.within_tolerance
        or not species.is_gas
        or stretch.low > _USUAL_MIDPOINT
        or stretch.high <= _USUAL_LIMIT
    ):
        return fit, []
    part = stretch.between(stretch.low, _USUAL_LIMIT)
    shorter = fit_two_ranges(Stretch(part.index, part.phase, part.segments, part.below), NASA7_EXPONENTS)
    return shorter, [f"Omitted: {_USUAL_LIMIT:g} to {stretch.high:g} K, which two ranges cannot follow too."]


def _record(species: Written, found: list[Range]) -> list[str]:
    lower, upper = found[0], found[-1]
    low, high = max(lower.low, 0.001), upper.high
    middle = _USUAL_MIDPOINT if len(found) == 1 and low < _USUAL_MIDPOINT < high else lower.high
    midpoint = f"{middle:8.2f}" if round(middle, 2) == middle < 1e4 else f" {middle:.3f}"
    fixed = _fixed_composition(species.item.formula)
    head = (
        f"{_name_and_date(species)}{fixed or '':20}{_LETTERS[species.stretch.phase.kind]}"
        f"{low:10.3f}{high:10.3f}{midpoint:14}1"
    )
    lines = [head] if fixed else [f"{head}&", *_continuation(species.item.formula)]
    a = [f"{value:15.8E}" for value in (*upper.coefficients, *lower.coefficients)]
    return lines + [f"{''.join(a[5 * row : 5 * row + 5]):79}{row + 2}" for row in range(3)]


def _name_and_date(species: Written) -> str:
    """Columns 1 to 24. A CHEMKIN record's own date code is written back if it has room."""
    source = species.item.document.source
    code = safe_text(source.fields.get("comment", "")) if source and source.format == "chemkin" else ""
    fitting = len(code) <= 6 and len(species.name) + len(code) < 24
    return species.name + (code if fitting else "").rjust(24 - len(species.name))


def _fixed_composition(formula: Formula) -> str | None:
    """Columns 25 to 44, if they can hold it. The field for a fifth element is one that many readers drop."""
    fields = [(symbol, short_count(count, 3, point=False)) for symbol, count in formula.amounts.items()]
    if len(fields) > 4 or any(count is None for _, count in fields):
        return None
    return "".join(f"{symbol.upper():2}{count}" for symbol, count in fields)


def _continuation(formula: Formula) -> list[str]:
    lines = [""]
    for symbol, count in formula.amounts.items():
        pair = f"{symbol.upper()} {format_count(count)} "
        if len(lines[-1]) + len(pair) > 70:
            lines[-1] += "&"
            lines.append("")
        lines[-1] += pair
    return [line.rstrip() for line in lines]
