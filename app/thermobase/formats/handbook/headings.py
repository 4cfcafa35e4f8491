"""What the header of one column of a handbook's table says."""

import re
from functools import lru_cache
from typing import NamedTuple

from thermobase.formats.common.tables import molar_unit, units_in
from thermobase.formats.handbook.equation import EXPONENT, LETTER, exponent_in, plain_math
from thermobase.workbench.datafiles.headers import ColumnUnit, unit_in

_AT_298 = r"(?:[ ,]*0?\(?(?:at )?(?:298(?:[.,](?:1[56]?|2))?(?: ?k(?![a-z]))?|25 ?c)\)?)"
_DELTA = r"(?:δ ?|d|delta[ -]?)?"
_CHANGE = r"(?:t|tr|trs|trans\w*|pt|m|fus\w*|melt\w*)"
_T = r"(?:t|temp\w*\.?)"
_LOW, _HIGH = r"(?:1|min\w*\.?|low\w*|lo|from|start|begin)", r"(?:2|max\w*\.?|high\w*|hi|up\w*|to|end)"
_ROLES = {
    "formula": r"(?:chem\w*\.? |molecular )?formula[es]?|formel|формула",
    "species": r"species|substance|compound|component|material|element|gas|stoff|вещество|соединение",
    "name": r"(?:\w+ )?name|mineral|название",
    "cas": r"cas(?: ?(?:no|nr|number|rn)\.?)?",
    "phase": r"phases?|(?:physical )?state|form|modification|zustand|фаза|состояние",
    "reference": r"ref\w*\.?|source|citation|lit\w*\.?|источник",
    "note": r"notes?|comments?|remarks?|примечание",
    "ignore": (
        r"ignore|no\.?|nr\.?|id|index|mw|m|mm|(?:mol\w*\.?|formula|atomic) ?(?:mass|weight|wt\.?)"
        r"|density|ρ|v|(?:molar )?volume|colou?r|(?:reliability )?class|(?:unc|error|accuracy|±|\+/?-|u\().*"
        rf"|{_DELTA}(?:f ?g|g ?,?f|g(?={_AT_298})){_AT_298}?|δ ?g|gibbs.*|log ?kf?{_AT_298}?"
        rf"|{_DELTA}(?:s ?{_CHANGE}|h ?(?:v|vap\w*|b|sub\w*)|vaph)"
        r"|t ?(?:m|fus|melt|b|boil)|[mb]\.? ?p\.?|(?:melt|boil)ing.*"
    ),
    "H298_H0": rf"h{_AT_298} ?- ?h ?\(?0(?: ?k(?![a-z]))?\)?",
    "Ht": (
        rf"{_DELTA}(?:h ?[,(]?{_CHANGE}\)?|{_CHANGE} ?h)|l ?[tf]|latent heat|transition (?:enthalpy|heat)"
        r"|(?:enthalpy|heat) of (?:transition|transformation|fusion|melting)"
    ),
    "DfH": (
        rf"(?:{_DELTA}(?:f ?h|h ?[,(]?f(?:orm\w*)?\)?|h)"
        rf"|(?:standard )?(?:(?:enthalpy|heat) of formation|(?:formation )?enthalpy)){_AT_298}?(?:,? ?f\b)?"
    ),
    "S": rf"(?:s|(?:standard )?entropy){_AT_298}?",
    "Cp298": rf"(?:c ?p|heat capacity){_AT_298}",
    "low": rf"{_T} ?[(,]?{_LOW}\)?|{_LOW}(?<!1)(?: ?{_T})?|tl",
    "high": rf"{_T} ?[(,]?{_HIGH}\)?|{_HIGH}(?<!2)(?: ?{_T})?|t[hu]",
    "Tt": r"t ?(?:t|tr|trs|trans\w*)|transition temp\w*",
    "range": rf"(?:{_T}[ -]?)?(?:range|interval|limits)(?: of {_T})?|{_T}|δ ?t|интервал(?: температур)?",
}
_PATTERNS = {role: re.compile(rf"(?:{names})(?=$|[ ,;(/*:])") for role, names in _ROLES.items()}
_RANGE_OF = re.compile(r"t ?(?:1|min) ?(?:-|to|\.\.+) ?t ?(?:2|max)")
_QUANTITIES = {"H298_H0": "H", "Ht": "H", "DfH": "H", "S": "Cp", "Cp298": "Cp"}
TEMPERATURE_ROLES = ("low", "high", "Tt", "range")
_DECORATION = re.compile(
    r"[°⊖⦵]|(?<=\b[a-g]) (?=[0-9](?![0-9e^.]))|\^\(?[o0θ]\)?"
    r"|(?<=\b[hs])[oθ](?![a-z])|(?<=[δf][hg])[oθ]|(?<=cp),? ?m\b"
)
_LATER_ROWS = re.compile(r",? ?(then ht|of each phase|at t[12])")
_SCALE = re.compile(
    r"10 ?\^ ?\(?([-+]?[0-9]{1,2})\)?|1(?:\.0*)?e([-+]?[0-9]{1,2})|(?<=[ (*a-f])e([-+]?[0-9]{1,2})"
    r"|(?<![0-9])0\.(0*1)(?![0-9])|(?<![0-9.])1(0{2,12})(?![0-9])|10([-+]?[0-9]{1,2})"
)
_POWER = re.compile(rf"(?P<over>(?:\b1)?/ ?)?(?<![b-z]{{2}})t{EXPONENT}?(?![a-z])")
_KELVIN = re.compile(rf"(?<![a-z])k{EXPONENT}?(?![a-z])")
_COEFFICIENT = re.compile(
    rf"[ (*]*(?:(?:cp|coeff?\w*\.?)[ :]*)?(?P<letter>{LETTER}|const\w*)?(?![a-z])(?P<rest>.*)"
)
_LONGEST = 160


class ColumnMeaning(NamedTuple):
    """`role` is a key of `_ROLES`, `coefficient`, or `Cp` for a column of whole equations.

    `unit` is None if the header has none, or one that is `unclear`. A coefficient's unit is that of its term.
    """

    role: str
    unit: ColumnUnit | None = None
    unclear: bool = False
    sign: float = 1.0  # -1 for Kubaschewski's −ΔH298
    later_rows: str = ""  # what a header says of DfH on later rows, or of the limit at which Ht stands
    letter: str = ""
    decades: int | None = None  # the power of ten as it is written: 3 for b×10³, and −5 for c/10⁵
    power: float | None = None  # of T


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> ColumnMeaning | None:
    """What a header says, or None if it names nothing known.

    >>> meaning_of("−ΔH°298, kcal").sign, meaning_of("c × 10⁻⁵").decades, meaning_of("b (J/mol/K²)").power
    (-1.0, -5, 1.0)
    """
    if not header.strip() or len(header) > _LONGEST:
        return None
    text = _RANGE_OF.sub("range", _DECORATION.sub("", plain_math(header.replace("_", " ")))).strip()
    sign, text = (-1.0, text[1:].lstrip()) if text.startswith("-") else (1.0, text)
    later = _LATER_ROWS.search(text)
    text = _LATER_ROWS.sub("", text)
    matches = [(role, match) for role, pattern in _PATTERNS.items() if (match := pattern.match(text))]
    coefficient = _coefficient(text, sign)
    if not matches or (coefficient and re.match(r"t ?\^|t-", text)):
        if not coefficient and re.match(r"c ?p\b|heat capacity", text):
            units = units_in(header, "Cp")
            over_R = molar_unit("R", "Cp") if re.match(r"cp ?/ ?r\b", text) else None
            return ColumnMeaning("Cp", units[0] if len(units) == 1 else over_R)
        return coefficient
    role, match = max(matches, key=lambda found: found[1].end())
    rest = text[match.end() :].strip(" ,;:")
    unit = None
    if role in TEMPERATURE_ROLES:
        unit = unit_in(rest, "T")
    elif role in _QUANTITIES:
        unit = molar_unit(rest, _QUANTITIES[role])
    return ColumnMeaning(role, unit, bool(rest) and not unit, sign, later[1] if later else "")


def _coefficient(text: str, sign: float) -> ColumnMeaning | None:
    decades = None
    if scale := _SCALE.search(text):
        written = scale[1] or scale[2] or scale[3] or scale[6]
        decades = int(written) if written else len(scale[5]) if scale[5] else -len(scale[4])
        decades *= -1 if text[: scale.start()].rstrip(" (").endswith("/") else 1
        text = f"{text[: scale.start()]} {text[scale.end() :]}"
    power = None
    if in_T := _POWER.search(text):
        power = exponent_in(in_T) * (-1 if in_T["over"] else 1)
        text = f"{text[: in_T.start()]} {text[in_T.end() :]}"
    match = _COEFFICIENT.fullmatch(text)
    if not match or not (match["letter"] or in_T):
        return None
    letter, rest = match["letter"] or "", match["rest"].strip(" ()*,;:")
    if letter.startswith("const"):
        letter, power = "", 0.0
    unit, by_unit = _term_unit(rest.lstrip("/ (") if match["rest"].lstrip().startswith("/") else rest)
    unclear = bool(rest.strip(" /()")) and unit is None and by_unit is None
    if unclear and not re.search(r"(?<![a-z])(?:[km]?j|k?cal|mol|k)", rest):
        return None
    # A header may give every coefficient the unit of Cp, so that unit marks no constant.
    power = power if power is not None else by_unit or None
    return ColumnMeaning("coefficient", unit, unclear, sign, letter=letter, decades=decades, power=power)


def _term_unit(text: str) -> tuple[ColumnUnit | None, float | None]:
    """The unit of Cp, and the power of T, that a coefficient's unit implies: J/(mol·K²) is that of b·T."""
    text = re.sub(r"(?<=mol)k", " k", text.replace("дж", "j").replace("моль", "mol").replace("кал", "cal"))
    kelvins = list(_KELVIN.finditer(re.sub(r"(?<![а-я])к(?![а-я])", "k", text)))
    exponent = 0.0
    for match in kelvins:
        k = exponent_in(match)
        exponent += -abs(k) if "/" in text[: match.start()] else k
    others = text
    for match in reversed(kelvins):
        others = others[: match.start()] + others[match.end() :]
    if not kelvins:
        return molar_unit(text, "Cp") if text.strip(" /()") else None, None
    if not others.strip(" /()*"):
        return None, -exponent
    unit = molar_unit(f"{others} K", "Cp")
    return unit, -exponent - 1 if unit else None
