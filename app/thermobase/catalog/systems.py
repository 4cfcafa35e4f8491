"""Chemical systems: the substances that are made of some elements alone."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from thermobase.catalog.view import Catalog
from thermobase.core.elements import ELECTRON, elements
from thermobase.core.formula import Formula
from thermobase.errors import Invalid, quoted
from thermobase.store.records import Entry

_AT_A_PRESSURE = re.compile(r"\([0-9]+bar\)")
_WUSTITE = {"FeO", "Fe0.95O"}  # the stoichiometric oxide, which tables list too, is never stable at 1 bar


def made_of(symbols: Iterable[str]) -> Callable[[Entry], bool] | None:
    """Whether a substance, ion or not, is made of these elements alone; None if none is given."""
    system = set()
    for given in symbols:
        symbol = given.capitalize()
        if symbol not in elements() and symbol != ELECTRON:
            raise Invalid(f"elements takes symbols separated by commas; {quoted(given)} is not an element.")
        system.add(symbol)
    if not system:
        return None
    return lambda entry: system.issuperset(dict(entry.atoms) or (ELECTRON,))


def records_of(catalog: Catalog, symbols: Iterable[str]) -> list[Entry]:
    """Every record of the path that is made of these elements alone, ion or not, in the path's order."""
    allowed = frozenset(symbols)
    return [
        entry
        for entry in catalog.entries()
        if not entry.atoms or (entry.atoms[0][0] in allowed and allowed.issuperset(dict(entry.atoms)))
    ]


def supplied(catalog: Catalog, related: Sequence[Entry], ions: bool = False) -> list[Entry]:
    """The first collection with usable functions for a composition in a state supplies all its isomers."""
    fitted = [
        entry
        for entry in related
        if entry.phases and not entry.standard_only and (not entry.charge or (ions and entry.state == "gas"))
    ]
    held: set[tuple[str, str]] = set()
    chosen = []
    for collection in catalog.path:
        new = [e for e in fitted if e.collection == collection and _composition(e) not in held]
        catalog.limits.check("max_equilibrium_species", len(new), "candidate species")
        new = _distinct(new)
        models = catalog.published.models(new)
        reactants = catalog.published.source.reactants_only(list(models)) if new else set()
        for entry in new:
            if entry.assessment not in reactants and models[entry.assessment].has_gibbs_energy:
                held.add(_composition(entry))
                chosen.append(entry)
    return chosen


def _composition(entry: Entry) -> tuple[str, str]:
    """With the state. NASA's files have two decimals for a count, so their Fe.947O is JANAF's Fe0.947O."""
    if "." not in entry.hill:
        return entry.hill, entry.state
    atoms = tuple((symbol, round(count, 2) if count > 0.1 else count) for symbol, count in entry.atoms)
    return Formula(atoms, entry.charge).hill, entry.state


def rival_notes(shown: Iterable[Entry], candidates: Sequence[Entry]) -> Iterator[str]:
    """Where two sources give one phase under two formulas, as wüstite is FeO and Fe0.947O, both compete.

    The one with the lower G then wins by the error of its assessment, not by any property of the phase.
    """
    for entry in shown:
        for earlier in candidates[: candidates.index(entry)] if entry.state != "gas" else ():
            if earlier.collection != entry.collection and _is_one_phase(earlier, entry):
                yield (
                    f"{entry.id} of {entry.collection} is probably the same phase as {earlier.id} of "
                    f"{earlier.collection}, by another assessment, but is treated as a phase of its own. "
                    f"Give collection={earlier.collection} to see how much rests on that."
                )


def _is_one_phase(one: Entry, other: Entry) -> bool:
    """As UO2.25 and U4O9 are. Compositions that are merely close prove nothing: Mo9O26 is not MoO3."""
    if one.state != other.state or "." not in one.hill + other.hill:
        return False
    if {_composition(one)[0], _composition(other)[0]} == _WUSTITE:
        return True
    a, b = dict(one.atoms), dict(other.atoms)
    ratio = sum(a.values()) / sum(b.values())
    return a.keys() == b.keys() and all(math.isclose(a[s], ratio * b[s], rel_tol=1e-4) for s in a)


def _distinct(entries: Sequence[Entry]) -> list[Entry]:
    """One collection's records, but for those that are no further substance in its standard state.

    Beside a substance's main table JANAF has one for each of its phases, one that ends in the gas, and for
    water some at other pressures.
    """
    main = {(entry.hill, entry.state): entry for entry in entries if not entry.secondary}

    def repeats(entry: Entry) -> bool:
        if _AT_A_PRESSURE.search(entry.id) or len({phase.kind == "gas" for phase in entry.phases}) > 1:
            return True
        other = main.get((entry.hill, entry.state))
        if (
            other is None
            or not entry.label.startswith(f"{other.label}(")
            or (entry.high or 0) > (other.high or 0)
        ):
            return False
        names = {phase.name for phase in other.phases} | {
            "crystal" for phase in other.phases if phase.kind == "solid"
        }
        return names.issuperset(entry.label[len(other.label) + 1 : -1].split("-"))  # as in Fe(alpha-delta)

    return [entry for entry in entries if not (entry.secondary and repeats(entry))]
