"""Whether two records are of one substance. Composition alone never says so: isomers and polymorphs share it.

Every test here errs towards "no", so that a record whose isomer or polymorph is in doubt stands alone.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from thermobase.catalog.index import serving
from thermobase.catalog.view import Catalog
from thermobase.core.elements import HYDROGEN_AND_HALOGENS
from thermobase.core.formula import parse_formula
from thermobase.core.nomenclature import known
from thermobase.core.nomenclature.ions import NON_METALS
from thermobase.core.nomenclature.known import Isomer
from thermobase.core.nomenclature.spelling import is_cas, name_key
from thermobase.core.nomenclature.structure import from_condensed
from thermobase.errors import ThermobaseError
from thermobase.store.records import Entry

# Compositions other than organic ones of which thermochemical tables list more than one isomer.
_WITH_ISOMERS = frozenset(
    """BHO BrO2 Br2O CClN CFN CNO CN2 C2N C2N2 ClO2 Cl2O Cl2O2 D2N2 FO2 F2N2 F2S2 HNO HNO2 HNO3 HOP HOS
    HO2S HO3 HN2O H2NO H2N2 H2N2O2 H3NO IO2 I2O""".split()  # noqa: SIM905
)
_ONLY_A_STATE = frozenset({"c", "cr", "s", "l", "crystal", "ref"})
_BRACKETED = re.compile(r"(.+?)\(([^()]*)\)")


class _SelfDescription(NamedTuple):
    """What a record itself says that it is."""

    isomer: Isomer | None
    named: bool  # the isomer is known from a name, and not merely read from a formula
    qualifier: str  # the part of the label that is not the formula, as a key
    excited: bool  # a gas whose label names something other than an isomer, as CH2(S) does
    names: frozenset[str]  # its names, as keys, and its CAS number
    polymorph: str  # a mineral's name, or else the qualifier; empty for the ordinary form


def same_substance(catalog: Catalog, one: Entry, other: Entry) -> bool:
    """Whether they are surely the same isomer in the same state and, if solid, the same polymorph.

    A record of the stable sequence counts as its ordinary polymorph: TiO2(c) is the same as TiO2(rutile)(c).
    """
    if one.state != other.state or not same_compound(catalog, one, other):
        return False
    kinds = [{phase.kind for phase in entry.phases} for entry in (one, other)]
    if all(kinds) and kinds[0].isdisjoint(kinds[1]):
        return False
    forms = {polymorph(one), polymorph(other)}
    return len(forms) == 1 or all(map(is_ordinary, forms))


def same_compound(catalog: Catalog, one: Entry, other: Entry) -> bool:
    """Whether they are surely the same isomer, in whatever state or polymorph: a vapour and its solid are."""
    if one.hill != other.hill:
        return False
    if one.assessment == other.assessment:
        return True
    a, b = _describe(one), _describe(other)
    if (a.excited or b.excited) and a.qualifier != b.qualifier:
        return False
    if is_the_only_isomer(catalog, one) and is_the_only_isomer(catalog, other):
        return True
    if (first := isomer_of(catalog, one)) and (second := isomer_of(catalog, other)):
        return first == second
    if one.collection == other.collection and one.state == other.state == "gas":
        return False  # a collection has two gases of one composition because they differ
    if one.collection == other.collection and one.label == other.label:
        return True
    if _atom_by_atom(one) and _atom_by_atom(one) == _atom_by_atom(other):
        return True
    if not a.names.isdisjoint(b.names):
        return True
    # Identifiers are read last, and only for two molecules that the tables here know nothing of.
    unknown = not a.isomer and not b.isomer and may_have_isomers(one)
    return unknown and not _inchi_keys(catalog, one).isdisjoint(_inchi_keys(catalog, other))


def _inchi_keys(catalog: Catalog, entry: Entry) -> set[str]:
    attached = catalog.published.identifiers.of(entry, catalog.revision)
    return {one.identifier.text for one in attached if one.identifier.kind == "inchikey"}


def twins(catalog: Catalog, entry: Entry) -> list[Entry]:
    """The records of every collection that are of the same substance, itself included, in order."""
    return [other for other in catalog.counterparts(entry) if same_substance(catalog, entry, other)]


def isomer_of(catalog: Catalog, entry: Entry) -> Isomer | None:
    """Its structure, if its name tells that, or a label that reads like no other gas of its collection."""
    description = _describe(entry)
    if description.excited or description.isomer is None:
        return None
    rivals = (_describe(other) for other in _other_gases(catalog, entry))
    if not description.named and any(r.isomer == description.isomer and not r.excited for r in rivals):
        return None
    return description.isomer


def is_called(entry: Entry, name: str) -> bool:
    """Whether one of its own names is this one, however it is spelt."""
    return name_key(name) in _describe(entry).names


def polymorph(entry: Entry) -> str:
    """The name of the solid form to which the record keeps, or nothing if it is of the ordinary one."""
    return _describe(entry).polymorph


def mineral_of(entry: Entry) -> known.Mineral | None:
    """The mineral that it says it is."""
    return known.minerals().get(polymorph(entry))


def is_the_only_isomer(catalog: Catalog, entry: Entry) -> bool:
    """Whether its composition is enough to say which molecule it is, as for CO2 but not for C2H6O."""
    if may_have_isomers(entry):
        return False
    if entry.state == "condensed":
        return True
    description = _describe(entry)
    if description.excited or (description.qualifier and description.qualifier not in description.names):
        return False
    return not _other_gases(catalog, entry)


def _other_gases(catalog: Catalog, entry: Entry) -> list[Entry]:
    own = catalog.collections([entry.collection])[0].by_hill.get(entry.hill, ())
    found = serving(own, catalog.revision) if entry.state == "gas" else ()
    return [other for other in found if other.state == "gas" and other.id != entry.id]


def may_have_isomers(entry: Entry) -> bool:
    """Organic molecules do, but for those of one carbon or two with a single pattern; and a few others do."""
    if entry.hill.rstrip("+-") in _WITH_ISOMERS:
        return True
    atoms = dict(entry.atoms)
    carbon = atoms.get("C", 0)
    ends = sorted(count for symbol, count in atoms.items() if symbol in HYDROGEN_AND_HALOGENS)
    is_carbonate = atoms.get("O", 0) >= 3 * carbon and not atoms.keys() <= NON_METALS
    if not carbon or not ends or is_carbonate:
        return False
    if len(ends) + 1 == len(atoms):
        return carbon > 2 or (carbon == 2 and sum(ends[:-1]) > 1)
    return carbon > 1 or "H" in atoms or "D" in atoms


def _atom_by_atom(entry: Entry) -> list[str]:
    """The atoms of a label such as HAlO, which is OAlH from its other end."""
    symbols = re.findall("[A-Z][a-z]?", entry.label)
    if "".join(symbols) != entry.label or entry.label != entry.formula or entry.label == entry.hill:
        return []
    return min(symbols, symbols[::-1])


def is_ordinary(form: str) -> bool:
    """Whether tables mean this polymorph by the formula alone."""
    return not form or (form in known.minerals() and bool(known.minerals()[form].standing))


@lru_cache(4096)
def _describe(entry: Entry) -> _SelfDescription:
    stem, written, bracketed = _split_label(entry)
    qualifier = name_key(written)
    if (
        entry.state == "condensed"
        and qualifier in _ONLY_A_STATE
        and (qualifier != "l" or not entry.secondary)
    ):
        qualifier = ""
    names = [name_key(name) for name in entry.names]
    geometry = qualifier if qualifier in ("cis", "trans") else ""
    excited = entry.state == "gas" and bracketed and not geometry and qualifier not in names
    named = _named_isomer(entry, [*names, qualifier])
    isomer = named or _written_isomer(entry, stem, qualifier in ("", geometry))
    isomer = isomer and isomer._replace(geometry=geometry or isomer.geometry)
    form = _polymorph(entry, written if qualifier else "", names) if entry.state == "condensed" else ""
    numbers = [alias for alias in entry.aliases if is_cas(alias)]
    return _SelfDescription(isomer, bool(named), qualifier, excited, frozenset(names + numbers), form)


def _split_label(entry: Entry) -> tuple[str, str, bool]:
    """The formula as the label writes it, what else the label says, and whether that is in brackets."""
    label = entry.label
    if label.casefold() == entry.formula.casefold():
        return entry.formula, "", False
    found = _BRACKETED.fullmatch(label)
    if found and found[1].casefold() == entry.formula.casefold():
        return entry.formula, found[2], True
    stem, comma, rest = label.partition(",")
    if comma and (stem.casefold() == entry.formula.casefold() or _spells(stem, entry)):
        return stem, rest, False
    return (label, "", False) if _spells(label, entry) else (entry.formula, label, False)


def _spells(text: str, entry: Entry) -> bool:
    try:
        return parse_formula(re.sub(r"[-=](?=[A-Z(])", "", text)).hill == entry.hill
    except ThermobaseError:
        return False


def _named_isomer(entry: Entry, names: list[str]) -> Isomer | None:
    if not all(symbol in NON_METALS for symbol, _ in entry.atoms):
        return None  # the table has no such molecule, and need not be read
    rows = [known.molecules().get(name) for name in names] + [known.molecules_by_label().get(entry.label)]
    return next((row.isomer for row in rows if row and row.isomer.hill == entry.hill), None)


def _written_isomer(entry: Entry, stem: str, unqualified: bool) -> Isomer | None:
    # A formula in Hill order says nothing of the structure, even where it can be read as one.
    is_telling = stem != entry.hill if may_have_isomers(entry) else unqualified
    structure = from_condensed(stem) if is_telling else None
    return Isomer(*structure) if structure and structure.hill == entry.hill else None


def _polymorph(entry: Entry, qualifier: str, names: list[str]) -> str:
    key = name_key(qualifier)
    if key == "liquid" or (key == "l" and entry.secondary):
        return "liquid"  # tabulated as such below its melting point too
    if key.rpartition(",")[0] in names and key.endswith((",solid", ",liquid")):
        return ""  # an organic compound's other state, which its phase tells
    named = [known.minerals().get(name) for name in (key, *names)]
    mineral = next(filter(None, named), None) or (key and known.mineral_called(key, entry.hill))
    # A record that a mineral's name heads may still be of one of its forms: "quartz, beta".
    if mineral and (not key or key in names or known.mineral_called(key, entry.hill) is mineral):
        return name_key(mineral.names[0])
    return "" if not entry.secondary and (may_have_isomers(entry) or key in names) else key
