"""What the readers of handbook tables and of Shomate blocks share: formulas, phases and units as typed."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from thermobase.core.formula import Formula, normalise, parse_formula
from thermobase.core.model import PhaseKind
from thermobase.core.nomenclature.spelling import GREEK
from thermobase.errors import Invalid, TooLarge, quoted
from thermobase.formats.common.columns import Unreadable
from thermobase.formats.common.species import plain
from thermobase.formats.options import TableOptions
from thermobase.limits import Limits
from thermobase.workbench.base import question
from thermobase.workbench.datafiles.cells import HeaderTest, read_rows
from thermobase.workbench.datafiles.headers import ColumnUnit, normalised, unit_in
from thermobase.workbench.datafiles.numbers import Cell
from thermobase.workbench.datafiles.sheets import Row

CP_UNITS = ("J/mol/K", "cal/mol/K", "R")
LEAST_CP_AN_ATOM = 10.0
"""In J/(mol·K), at the top of a range. Most substances have 15 to 35, and so at most 8.4 in calories."""

_KINDS: dict[str, PhaseKind] = {
    **dict.fromkeys(("s", "c", "cr", "sol", "solid", "cryst", "crystal", "crystalline"), "solid"),
    **dict.fromkeys(("к", "кр", "крист", "т", "тв", "fest"), "solid"),
    **dict.fromkeys(("l", "liq", "liquid", "melt", "molten", "ж", "жидк", "fl", "flüssig"), "liquid"),
    **dict.fromkeys(("g", "gas", "gaseous", "v", "vap", "vapor", "vapour", "ig", "г", "газ"), "gas"),
}
_DISSOLVED = re.compile(r"aq\w*|a[io]|[-+][0-9]?a|р-р|soln|solution")
_FULL_WIDTH = {0xFEE0 + code: code for code in range(33, 127)}
_BRACKETS = {"<>": "s", "〈〉": "s", "⟨⟩": "s", "{}": "l", "()": "g"}  # Kubaschewski's
_LAST_BRACKET = re.compile(r"(.+?) ?\(([^()]{1,40})\)")
_NO_GROUP = re.compile(r"[A-Z]|[IV]+|CR|S[0-9]")  # HSC's SiO2(C) is cristobalite, and not SiO2C
_ENERGY = re.compile(r"(?<![a-zа-я])(?:k?j|k?cal|к?дж|к?кал|joule|calorie)")
_ENTROPY_UNIT = re.compile(r"\W*(?:e\.? ?u|gibbs(?:/mol)?|э\.? ?е)\W*")


class PhaseWords(NamedTuple):
    """What a cell such as `s`, `liq.` or `c, α` says. `name` is empty if it gives the kind alone."""

    kind: PhaseKind | None = None
    name: str = ""


def phase_words(text: str) -> PhaseWords:
    """Any word that names no kind is the name of a solid.

    >>> phase_words("c, α"), phase_words("Liq.")
    (PhaseWords(kind='solid', name='alpha'), PhaseWords(kind='liquid', name=''))
    """
    words = [
        word for word in re.split(r"[\s,;.()\[\]_/]+|-(?=[^\W\d])", plain(text, 60)) if word.strip("-–—")
    ]
    if any(_DISSOLVED.fullmatch(word.lower()) for word in words):
        raise Unreadable("It is dissolved in water: the data are not those of a pure substance.")
    kinds: set[PhaseKind] = set()
    names = []
    for word in words:
        numbered = re.fullmatch(r"([sl]|sol|liq)([0-9])", word.lower())
        if word != "V" and (kind := _KINDS.get(numbered[1] if numbered else word.lower())):
            kinds.add(kind)
            names += [f"{'crystal' if kind == 'solid' else kind} {numbered[2]}"] if numbered else []
        elif word.lower() != "phase":
            names.append(GREEK.get(word, word if word.isupper() else word.lower()))
    if len(kinds) > 1:
        raise Unreadable(f"The phase {quoted(text)} is more than one; give each a row of its own.")
    return PhaseWords(next(iter(kinds), "solid" if names else None), " ".join(names))


def formula_and_mark(text: str, limits: Limits) -> tuple[str, Formula, str]:
    """A formula as it is spelt, its composition, and the mark of a phase or a form in brackets after it.

    >>> formula_and_mark("Ca(OH)2(s)", Limits())[::2], formula_and_mark("{NaCl}", Limits())[::2]
    (('Ca(OH)2', 's'), ('NaCl', 'l'))
    """
    text, mark = plain(narrow(text), 400).rstrip(".*†").lstrip("*"), ""
    inner = text[1:-1]
    if text[:1] + text[-1:] in _BRACKETS and inner.find("(") <= inner.find(")"):
        text, mark = inner, _BRACKETS[text[0] + text[-1]]
    elif (last := _LAST_BRACKET.fullmatch(text)) and (
        _NO_GROUP.fullmatch(last[2]) or not _composition(last[2], limits)
    ):
        text, mark = last[1], last[2]
    if not (formula := _composition(text, limits)):
        raise Unreadable(f"{quoted(text)} is not a chemical formula.")
    return normalise(text), formula, mark


def narrow(text: str) -> str:
    """With plain letters, digits and brackets for the full-width ones of East Asian keyboards."""
    return text.translate(_FULL_WIDTH)


def _composition(text: str, limits: Limits) -> Formula | None:
    try:
        return parse_formula(text, limits)
    except (Invalid, TooLarge):
        return None


def molar_unit(text: str, quantity: str) -> ColumnUnit | None:
    """The unit of Cp, S or H that a text spells. A table leaves `per mole` unsaid, as in `kcal` or `J/K`."""
    if quantity != "H" and _ENTROPY_UNIT.fullmatch(text.lower()):
        text = "cal/mol/K"
    unit = unit_in(text, quantity) or unit_in(f"{text.strip(' ()[]')}/mol", quantity)
    if not unit or unit.name.startswith("1e"):  # a power of ten may be meant either way round
        return None
    return unit._replace(per="mol") if unit.per == "sample" else unit


def units_in(prose: str, quantity: str) -> list[ColumnUnit]:
    """The different units of Cp or of H that a title or a footnote mentions."""
    text, found = normalised(prose), []
    for start in [match.start() for match in _ENERGY.finditer(text)][:20]:
        ends = [start + end.end() for end in re.finditer(r"\w\b", text[start : start + 32])]
        readings = ((kind, unit_in(text[start:end], kind)) for end in reversed(ends) for kind in ("Cp", "H"))
        kind, unit = next(((kind, unit) for kind, unit in readings if unit), (None, None))
        if unit and kind == quantity and unit.per != "sample":
            found.append(unit)
    return list({(unit.size, unit.per): unit for unit in found}.values())


def size_a_mole(unit: ColumnUnit, formula: Formula) -> float:
    """What turns a value in this unit into joules for a mole of formula units."""
    return unit.size * {"g": formula.molar_mass, "atom": atoms_in(formula)}.get(unit.per, 1.0)


def atoms_in(formula: Formula) -> float:
    return sum(count for _, count in formula.atoms) or 1.0


def chosen_cp_unit(options: TableOptions) -> ColumnUnit | None:
    unit = molar_unit(options.cp_unit, "Cp") if options.cp_unit else None
    if options.cp_unit and not unit:
        raise question(f"{quoted(options.cp_unit)} is not a unit of heat capacity.", "cp_unit", CP_UNITS)
    return unit


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def sheets_of(
    content: bytes, options: TableOptions, limits: Limits, encoding: str | None, is_header: HeaderTest
) -> tuple[dict[str, list[Row]], str | None]:
    """The rows of a text file or of the chosen sheets, and the text's delimiter."""
    sheets, delimiter = read_rows(content, options.for_cells(encoding), limits, is_header)
    if delimiter or not options.sheet:
        return sheets, delimiter
    by_name = {name.strip().casefold(): name for name in sheets}
    for name in options.sheet:
        if name.casefold() not in by_name:
            raise question(f"The workbook has no sheet {quoted(name)}.", "sheet", list(sheets)[:100])
    return {own: sheets[own] for own in (by_name[name.casefold()] for name in options.sheet)}, None


def numbered(name: str, taken: Sequence[str]) -> str:
    """The name, or `name 2`, `name 3` and so on if an earlier phase has it."""
    lowered = {other.casefold() for other in taken}
    names = (name if count == 1 else f"{name} {count}" for count in range(1, len(taken) + 2))
    return next(free for free in names if free.casefold() not in lowered)
