"""A table's header and titles as the meaning of each column. What they leave open becomes a question."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from thermobase.errors import Invalid, quoted
from thermobase.formats.common.tables import CP_UNITS, chosen_cp_unit, molar_unit, text_of, units_in
from thermobase.formats.handbook.equation import CpEquation, CpTerm, equation_in, has_equation, takes_celsius
from thermobase.formats.handbook.headings import TEMPERATURE_ROLES, ColumnMeaning, meaning_of
from thermobase.formats.options import TableOptions
from thermobase.workbench.base import listed, question
from thermobase.workbench.datafiles.headers import ColumnUnit, unit_in
from thermobase.workbench.datafiles.numbers import Cell, is_number
from thermobase.workbench.datafiles.rows import cell_at
from thermobase.workbench.datafiles.sheets import Row

# The powers of T after the constant, by the decades of their scale factors, where the handbooks agree.
# A table writes all its factors the same way round, so the signs here are those of one that has b×10³.
_CONVENTIONS = {
    (3,): (1,),
    (3, -5): (1, -2),  # Kelley; Kubaschewski
    (3, -5, 6): (1, -2, 2),  # Barin and Knacke; HSC
    (3, -5, 6, -8): (1, -2, 2, -3),
    (3, -5, 6, -8, 9): (1, -2, 2, -3, 3),  # HSC with six terms
    (3, -6): (1, -2),
    (3, -6, 6): (1, -2, 2),  # Knacke, Kubaschewski and Hesselmann
    (3, 6): (1, 2),
    (3, 6, -5): (1, 2, -2),
    (3, 6, 9): (1, 2, 3),
    (2, 5, 9): (1, 2, 3),
}
_FORMS = [
    ("", "*1e-3*T", "*1e5/T^2", "*1e-6*T^2", "*1e8/T^3", "*1e-9*T^3"),
    ("", "*1e-3*T", "*1e6/T^2", "*1e-6*T^2"),
    ("", "*1e-3*T", "*1e-6*T^2", "*1e-9*T^3"),
    ("", "*T", "/T^2", "*T^2"),
    ("", "*T", "*T^2", "*T^3", "*T^4", "*T^5"),
]
_EXAMPLES = {
    "DfH": ["DfH298 (kJ/mol)", "DfH298 (J/mol)", "DfH298 (kcal/mol)", "DfH298 (cal/mol)"],
    "Ht": ["Ht (kJ/mol)", "Ht (J/mol)", "Ht (kcal/mol)", "Ht (cal/mol)"],
    "H298_H0": ["H298-H0 (kJ/mol)", "H298-H0 (J/mol)", "H298-H0 (cal/mol)"],
    "S": ["S298 (J/mol/K)", "S298 (cal/mol/K)"],
    "Cp298": ["Cp298 (J/mol/K)", "Cp298 (cal/mol/K)"],
    "low": ["T1 (K)", "T1 (°C)"],
    "high": ["T2 (K)", "T2 (°C)"],
    "Tt": ["Tt (K)", "Tt (°C)"],
    "range": ["Range (K)", "Range (°C)"],
}
_RENAMING = re.compile(r"([0-9]{1,3}) *= *(.+)", re.DOTALL)
_WIDEST = 200


def is_header(cells: Sequence[Cell]) -> bool:
    """Whether a row names the coefficients of Cp or their sum, and a formula or the limits of a range."""
    found = [meaning_of(cell) for cell in cells[:_WIDEST] if isinstance(cell, str)]
    roles = [meaning.role for meaning in found if meaning]
    words = sum(isinstance(cell, str) and cell[:1].isalpha() for cell in cells[:_WIDEST])
    if len(roles) < max(3, words / 2):  # a sentence also holds the words a, gas and source
        return False
    named = "formula" in roles or "species" in roles
    has_limits = "high" in roles or "range" in roles or "Tt" in roles
    if "coefficient" in roles:
        return named + has_limits + (roles.count("coefficient") > 1) >= 2
    return "Cp" in roles and named and has_limits


@dataclass
class TableLayout:
    """`columns` are by role, and the coefficients' `terms` and units by their column. All count from 1."""

    headers: dict[int, str]
    header_row: int
    prose: str
    renamed: set[int]  # the columns whose headers the user has given
    columns: dict[str, tuple[int, ColumnMeaning]] = field(default_factory=dict)
    terms: dict[int, tuple[CpTerm, ColumnUnit]] = field(default_factory=dict)
    shomate: list[int] = field(default_factory=list)  # the columns of A…G and H, in place of `terms`
    cp_unit: ColumnUnit | None = None
    cp_unit_is_stated: bool = False
    powers_are_stated: bool = True
    celsius: bool = False  # whether the equation takes °C

    def ask(self, text: str, number: int, headers: Sequence[str]) -> Invalid:
        choices = [f"{number}={header}" for header in headers]
        named = f"Column {number}, {quoted(self.headers.get(number, ''))}"
        return question(f"{named}, {text}", "column", choices, row=self.header_row, column=number)

    def ask_equation(self, text: str, letters: Sequence[str], first: Sequence[str] = ()) -> Invalid:
        forms = (form for form in _FORMS if len(form) >= len(letters))
        choices = [" + ".join(a + b for a, b in zip(letters, form, strict=False)) for form in forms]
        choices = list(first) or list(dict.fromkeys(choices))
        return question(f"{text} What is the equation for Cp?", "equation", choices, row=self.header_row)


def layout_of(header: Row, rows: Sequence[Row], prose: str, options: TableOptions) -> TableLayout:
    """`rows` are those of the data, and `prose` is the text above and below them."""
    headers = {number: text_of(cell) for number, cell in enumerate(header[1][:_WIDEST], 1)}
    renamed = set()
    for answer in options.column:
        if not (match := _RENAMING.fullmatch(answer)):
            raise question(
                f"{quoted(answer)} is not a column's number and its header.", "column", ["3=ignore"]
            )
        headers[int(match[1])] = match[2]
        renamed.add(int(match[1]))
    layout = TableLayout(dict(sorted(headers.items())), header[0], prose, renamed)
    letters = {re.split(r"[ (,/\[]", text.upper())[0]: number for number, text in reversed(headers.items())}
    if set("ABCDEFG") <= letters.keys() and not re.search("10|1e", " ".join(headers.values()).lower()):
        layout.shomate = [letters[letter] for letter in "ABCDEFGH" if letter in letters]
    coefficients = {}
    for number in range(1, max(*headers, *(len(cells[:_WIDEST]) for _, cells in rows), 1) + 1):
        meaning = meaning_of(headers.get(number, ""))
        if number in layout.shomate or (meaning and meaning.role == "ignore"):
            continue
        if meaning is None:
            if number in renamed or any(is_number(cell_at(cells, number)) for _, cells in rows):
                raise _unknown(layout, number)
        elif meaning.role == "coefficient":
            coefficients[number] = meaning
        else:
            _add(layout, number, meaning)
    if "species" in layout.columns:
        layout.columns.setdefault(
            "name" if "formula" in layout.columns else "formula", layout.columns["species"]
        )
    _settle_units(layout, rows)
    if coefficients or layout.shomate:
        layout.columns.pop("Cp", None)
    if not layout.shomate:
        _settle_terms(layout, coefficients, options)
    return layout


def _unknown(layout: TableLayout, number: int) -> Invalid:
    if number > max(layout.headers):
        text = "holds numbers under no header; a decimal comma may have split a number. Is it spare?"
        return layout.ask(text, number, ["ignore"])
    examples = ["ignore", "DfH298 (kJ/mol)", "S298 (J/mol/K)", "T2 (K)", "Ht (kJ/mol)", "E (1e8 T^-3)"]
    return layout.ask("holds numbers, but its header is not understood. What is it?", number, examples)


def _add(layout: TableLayout, number: int, meaning: ColumnMeaning) -> None:
    first = layout.columns.setdefault(meaning.role, (number, meaning))[0]
    if first != number and (meaning.role in _EXAMPLES or meaning.role in ("formula", "phase")):
        text = f"Columns {first} and {number} both hold {meaning.role}. Which is to be ignored?"
        choices = [f"{number}=ignore", f"{first}=ignore"]
        raise question(text, "column", choices, row=layout.header_row, column=number)


def _settle_units(layout: TableLayout, rows: Sequence[Row]) -> None:
    """A header with no unit takes the title's. Temperatures with none are in K if a range starts at 298."""
    columns = layout.columns
    if not {"high", "range", "Tt"} & columns.keys():
        text = "No column gives the upper limit of each range. Which one holds it?"
        raise question(text, "column", [f"{len(layout.headers)}=T2 (K)"], row=layout.header_row)
    limits = [columns[role] for role in TEMPERATURE_ROLES if role in columns]
    scales = {meaning.unit for _, meaning in limits if meaning.unit}
    cells = (text_of(cell_at(cells, number)) for number, _ in limits for _, cells in rows)
    if not scales and (
        any(re.match(r"29[89](?![0-9])", cell) for cell in cells) or takes_celsius(layout.prose) is False
    ):
        scales = {unit for unit in [unit_in("K", "T")] if unit}
    for role, (number, meaning) in columns.items():
        if role not in _EXAMPLES or meaning.unit:
            continue
        quantity = "Cp" if role in ("S", "Cp298") else "H"
        units = list(scales) if role in TEMPERATURE_ROLES else units_in(layout.prose, quantity)
        if meaning.unclear or len(units) != 1:
            sign = "-" if meaning.sign < 0 else ""
            examples = [*(sign + example for example in _EXAMPLES[role]), "ignore"]
            raise layout.ask("has no clear unit. What is it?", number, examples)
        columns[role] = number, meaning._replace(unit=units[0])


def _settle_terms(layout: TableLayout, coefficients: dict[int, ColumnMeaning], options: TableOptions) -> None:
    if not coefficients and "Cp" not in layout.columns:
        text = "No column holds a coefficient of Cp. Which one holds the constant?"
        raise question(text, "column", [f"{len(layout.headers)}=A (J/mol/K)"], row=layout.header_row)
    letters = [_letter(layout.headers[number], meaning) for number, meaning in coefficients.items()]
    is_given = bool(coefficients) and bool(options.equation or has_equation(layout.prose))
    equation = equation_in(options.equation or layout.prose) if is_given else None
    if is_given and not equation:
        where = quoted(options.equation) if options.equation else "The equation in the title"
        raise layout.ask_equation(f"{where} is not a sum of the coefficients with powers of T.", letters)
    _settle_cp_unit(layout, coefficients, equation, options)
    assert layout.cp_unit is not None
    if equation:
        terms = _by_equation(layout, coefficients, equation, letters, bool(options.equation))
    else:
        terms = _by_headers(layout, coefficients, letters)
    for (number, meaning), term in zip(coefficients.items(), terms, strict=True):
        if meaning.unclear and not options.cp_unit:
            text = (
                f"Column {number}, {quoted(layout.headers[number])}, has no clear unit. What is that of Cp?"
            )
            raise question(text, "cp_unit", CP_UNITS, column=number)
        layout.terms[number] = term, layout.cp_unit if options.cp_unit else meaning.unit or layout.cp_unit
    celsius = takes_celsius(options.equation or "")
    celsius = takes_celsius(layout.prose) if celsius is None else celsius
    polynomial = all(term.power >= 0 and not term.power % 1 for term in terms)
    in_celsius = any(meaning.unit and meaning.unit.offset for _, meaning in layout.columns.values())
    if celsius is None and polynomial and in_celsius and terms:
        spelt = spelled(letters, terms)
        text = "The limits are not in K, and the equation may take either scale."
        raise layout.ask_equation(text, letters, [f"{spelt}, T in K", f"{spelt}, T in °C"])
    if celsius and not (polynomial and terms):
        raise layout.ask_equation("Only whole, positive powers of a temperature in °C can be read.", letters)
    layout.celsius = bool(celsius)


def _letter(header: str, meaning: ColumnMeaning) -> str:
    """In the header's own case."""
    upper = meaning.letter.upper()
    return upper if re.search(rf"(?<![A-Za-z0-9]){re.escape(upper)}", header) else meaning.letter


def spelled(letters: Sequence[str], terms: Sequence[CpTerm]) -> str:
    """The equation as an answer can give it."""
    parts = []
    for letter, (_, factor, power) in zip(letters, terms, strict=True):
        scale = f"*{abs(factor):.0e}".replace("e+0", "e").replace("e-0", "e-") if abs(factor) != 1 else ""
        in_T = {0.0: "", 1.0: "*T"}.get(power, f"*T^{power:g}")
        parts.append(f"{'-' if factor < 0 else '+'} {letter}{scale}{in_T}")
    return " ".join(parts).removeprefix("+ ")


def _settle_cp_unit(
    layout: TableLayout,
    coefficients: dict[int, ColumnMeaning],
    equation: CpEquation | None,
    options: TableOptions,
) -> None:
    """As it is stated, or else that of the table's entropies or enthalpies, which the rows must bear out."""
    own = [*coefficients.values()] or [layout.columns["Cp"][1]]
    titled = units_in(f"{options.equation or ''} {layout.prose}", "Cp")
    over_R = (equation and equation.over_R) or re.search(r"(?i)\bC_?p\S{0,3} ?/ ?R\b", layout.prose)
    stated = (
        chosen_cp_unit(options)
        or next((meaning.unit for meaning in own if meaning.unit), None)
        or (molar_unit("R", "Cp") if over_R else None)
        or (titled[0] if len(titled) == 1 else None)
    )
    units = [layout.columns[role][1].unit for role in ("Cp298", "S", "DfH", "Ht") if role in layout.columns]
    energies = {"cal" if "cal" in unit.name else "J" for unit in units if unit and unit.per == "mol"}
    implied = molar_unit(f"{energies.pop()}/mol/K", "Cp") if len(energies) == 1 and not titled else None
    if not (stated or implied):
        raise question("The table does not give the unit of Cp. What is it?", "cp_unit", CP_UNITS)
    layout.cp_unit, layout.cp_unit_is_stated = stated or implied, bool(stated)


def _scale(decades: int | None, power: float) -> float:
    """`b × 10³` and `B (10⁻³)` mean the same: the factor is below 1 for a positive power of T, else above."""
    return math.pow(10, math.copysign(decades or 0, -power))


def _by_equation(
    layout: TableLayout,
    coefficients: dict[int, ColumnMeaning],
    equation: CpEquation,
    letters: list[str],
    is_answer: bool,
) -> list[CpTerm]:
    """A scale factor that stands in both the equation and a header counts once."""
    own = [meaning.letter for meaning in coefficients.values()]
    if (
        len(set(own)) < len(own)
        or set(own) - equation.terms.keys()
        or (is_answer and equation.terms.keys() - set(own))
    ):
        has = listed(equation.terms)
        raise layout.ask_equation(f"The equation has {has}, but the columns are {listed(letters)}.", letters)
    terms = []
    for number, meaning in coefficients.items():
        term = equation.terms[meaning.letter]
        decades = round(abs(math.log10(abs(term.factor)))) if term.factor else 0
        differs = meaning.power not in (None, term.power) or (
            meaning.decades and decades not in (0, abs(meaning.decades))
        )
        if (differs and not is_answer) or (meaning.decades and not decades and not term.power):
            text = f"The header {quoted(layout.headers[number])} and the equation leave the scale in doubt."
            raise layout.ask_equation(text, letters)
        factor = term.factor if decades else term.factor * _scale(meaning.decades, term.power)
        terms.append(term._replace(factor=factor * meaning.sign))
    return terms


def _by_headers(
    layout: TableLayout, coefficients: dict[int, ColumnMeaning], letters: list[str]
) -> list[CpTerm]:
    """With the powers that the headers state, or else those that handbooks pair with such scale factors."""
    meanings = list(coefficients.values())
    if not meanings:
        return []
    order = sorted(range(len(meanings)), key=lambda index: meanings[index].letter)
    powers = [meaning.power for meaning in meanings]
    if powers[order[0]] is None and meanings[order[0]].letter in ("a", "a0", "a1", "c0", "c1"):
        powers[order[0]] = 0.0
    if None in powers:
        layout.powers_are_stated = False
        decades = [meanings[index].decades or 0 for index in order[1:]]
        way = -1 if decades and decades[0] < 0 else 1
        usual = _CONVENTIONS.get(tuple(way * count for count in decades), ())
        for index, power in zip(order[1:], usual, strict=False):
            powers[index] = power if powers[index] in (None, power) else None
    known = [power for power in powers if power is not None]
    unscaled = all(power or not meaning.decades for meaning, power in zip(meanings, powers, strict=True))
    if len(set(known)) < len(meanings) or not unscaled:
        shown = listed(quoted(layout.headers[number]) for number in coefficients)
        raise layout.ask_equation(
            f"The headers {shown} do not settle each term's scale and power of T.", letters
        )
    return [
        CpTerm(meaning.letter, meaning.sign * _scale(meaning.decades, power), power)
        for meaning, power in zip(meanings, known, strict=True)
    ]
