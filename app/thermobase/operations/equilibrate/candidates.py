"""Which species may form from a feed's elements, and from which collection each comes."""

from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from thermobase.catalog import refusals
from thermobase.catalog.names import resolve_species
from thermobase.catalog.notes import record_ranges
from thermobase.catalog.provenance import Provenance, provenance
from thermobase.catalog.sameness import same_compound, same_substance
from thermobase.catalog.selection import Selection, phases_of_kind
from thermobase.catalog.systems import records_of, rival_notes, supplied
from thermobase.catalog.view import Catalog
from thermobase.core.elements import ELECTRON
from thermobase.core.equilibrium.system import CandidateSpecies, ChemicalSystem
from thermobase.errors import Invalid, NoFunctions
from thermobase.operations.equilibrate.omissions import Omissions
from thermobase.store.records import Entry


class EquilibriumSpecies(Provenance):
    state: Literal["condensed", "gas"]
    phase: str


class CandidateRule(NamedTuple):
    """What a request says of its candidates."""

    elements: tuple[str, ...]
    species: tuple[str, ...]
    exclude: tuple[str, ...]
    ions: bool


class Candidates:
    """The species of one system, packed. `rows` and the arrays beside it have an item for each phase."""

    def __init__(self, catalog: Catalog, rule: CandidateRule) -> None:
        self.rule = rule
        related = records_of(catalog, rule.elements)
        chosen = (
            _named(catalog, rule) if rule.species else dict.fromkeys(supplied(catalog, related, rule.ions))
        )
        for name in rule.exclude:
            for selection in _states_of(catalog, name):
                for entry in [entry for entry in chosen if _is_meant(catalog, entry, selection)]:
                    _bar(chosen, entry, _phases_meant(entry, selection))
        for entry in [entry for entry in chosen if entry.state != "gas"]:  # some end in their vapour at 1 bar
            _bar(chosen, entry, phases_of_kind(entry, "gas"))
        catalog.limits.check("max_equilibrium_species", len(chosen), "candidate species")
        if lacking := set(rule.elements) - {symbol for entry in chosen for symbol, _ in entry.atoms}:
            where = ", ".join(catalog.path) or "this revision"
            cause = (
                "none is left by species and exclude" if rule.species or rule.exclude else f"{where} has none"
            )
            raise Invalid(
                f"Nothing can hold the feed's {' and '.join(sorted(lacking))}. That takes a substance of "
                f"the feed's elements whose G(T) is known, and {cause}."
            )
        self.entries = list(chosen)
        models = catalog.published.models(self.entries)
        self.system = ChemicalSystem(
            rule.elements,
            [
                CandidateSpecies(models[e.assessment], e.composition.amounts, phases)
                for e, phases in chosen.items()
            ],
        )
        self.owners = [self.entries[k] for k, _ in self.system.phases]
        self.rows = [_row(self.entries[k], phase) for k, phase in self.system.phases]
        self.has_ions = any(entry.charge for entry in chosen)
        self.condensed = np.array([entry.state != "gas" for entry in self.owners])
        self.atoms = np.array(
            [[dict(entry.atoms).get(e, 0.0) for entry in self.owners] for e in rule.elements]
        )
        self.noted_ranges = cache(lambda entry: [*record_ranges(catalog, entry, ("Cp", "H", "S", "G"))])
        self.rival_notes = cache(lambda entry: [*rival_notes([entry], self.entries)])
        self.omissions = Omissions(catalog, rule.elements, self.entries, () if rule.species else related)
        self.nbytes = 2000 + self.system.nbytes + 600 * len(self.rows) + self.omissions.nbytes


def candidates_for(catalog: Catalog, rule: CandidateRule) -> Candidates:
    """The result is kept for the next request that asks for the same."""
    key = (catalog.revision, catalog.path, rule)
    found: Candidates = catalog.published.prepared.get(key) or catalog.published.prepared.put(
        key, Candidates(catalog, rule)
    )
    return found


_Chosen = dict[Entry, tuple[int, ...] | None]  # with the phases that may form; None is all


def _states_of(catalog: Catalog, name: str) -> list[Selection]:
    """A name that leaves the state open stands for each record that may be the stable one."""
    selection = resolve_species(catalog, name)
    return [Selection(rival.entry) for rival in selection.rivals] or [selection]


def _named(catalog: Catalog, rule: CandidateRule) -> _Chosen:
    """What has an element that the feed lacks cannot form, and is passed over."""
    catalog.limits.check("max_equilibrium_species", len(rule.species), "candidate species")
    allowed = {*rule.elements, ELECTRON}
    chosen: _Chosen = {}
    for name in rule.species:
        states = _states_of(catalog, name)
        usable = [one for one in states if one.entry.phases and not one.entry.standard_only]
        usable = [one for one in usable if catalog.published.model(one.entry).has_gibbs_energy]
        if not usable:
            entry = states[0].entry
            if not entry.phases:
                raise refusals.no_functions(catalog, entry)
            raise NoFunctions(
                f"{entry.id} of {entry.collection} cannot be a candidate: its G(T) is not known.",
                substance=entry.id,
            )
        for entry, phases in ((one.entry, one.phases) for one in usable):
            if entry.charge and entry.state != "gas":
                raise Invalid(f"{entry.id} cannot be a candidate: only a gas may be an ion.")
            if allowed.issuperset(entry.composition.amounts):
                before = chosen.get(entry, ())
                chosen[entry] = (
                    None if phases is None or before is None else tuple(sorted({*before, *phases}))
                )
    return dict(sorted(chosen.items(), key=lambda item: item[0].assessment))


def _is_meant(catalog: Catalog, entry: Entry, selection: Selection) -> bool:
    """An exclusion reaches other records of the substance, and a plain name reaches every polymorph."""
    named = selection.entry
    if (entry.hill, entry.state) != (named.hill, named.state):
        return False
    return (same_substance if named.secondary else same_compound)(catalog, entry, named)


def _phases_meant(entry: Entry, selection: Selection) -> Sequence[int]:
    """In another record than the one that the name found, they are matched by their kind or their names."""
    named = selection.entry
    if selection.phases is None:
        return range(len(entry.phases))
    if entry == named:
        return selection.phases
    for kind in ("solid", "liquid"):
        if selection.phases == phases_of_kind(named, kind):
            return phases_of_kind(entry, kind)
    names = {named.phases[k].name for k in selection.phases}
    return [k for k, phase in enumerate(entry.phases) if phase.name in names]


def _bar(chosen: _Chosen, entry: Entry, phases: Sequence[int]) -> None:
    if phases:
        chosen[entry] = tuple(k for k in chosen[entry] or range(len(entry.phases)) if k not in phases)
        if not chosen[entry]:
            del chosen[entry]


def _row(entry: Entry, phase: int) -> EquilibriumSpecies:
    state: Literal["condensed", "gas"] = "gas" if entry.state == "gas" else "condensed"
    return {**provenance(entry), "state": state, "phase": entry.phases[phase].name}
