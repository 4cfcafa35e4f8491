"""What the candidates lack, and whether that would have changed an answer."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from thermobase.catalog.notes import describe_ranges
from thermobase.catalog.view import Catalog
from thermobase.core.constants import BAR, T298, Array, R
from thermobase.core.elements import NOBLE_GASES
from thermobase.core.equilibrium.system import Equilibria
from thermobase.core.sequence import PhaseSequence
from thermobase.store.records import Entry

_NONMETALS = NOBLE_GASES | {"H", "D", "T", "C", "N", "O", "F", "Cl", "Br", "I", "S", "Se", "P"}
_REFRACTORY = frozenset({"Ti", "Zr", "Hf", "V", "Nb", "Ta", "Th", "U"})
_PARTNERS = {"C": _REFRACTORY | {"Cr", "Mo", "W"}, "N": _REFRACTORY} | dict.fromkeys(
    ("O", "S", "F", "Cl", "Br", "I")
)
"""The metals with which each of these elements is expected to form a solid; None stands for all."""

_NAMED = 5  # substances in a note
_PROBES = 12  # points at which records with standard values alone are tried
_COLDEST_PLASMA = 2000.0  # K; caesium at 1 bar is ionised by 3 parts in 10⁴ there
_COLDEST_NONMETAL_PLASMA = 3500.0  # K; selenium, the easiest, is ionised by under 10⁻⁴ there at 1 mbar
_IONISED = 1e-3  # the mole fraction of ions that calls for a note


class Omissions:
    """`related` are all the path's records of these elements; it is empty if the user chose the species."""

    def __init__(
        self, catalog: Catalog, symbols: Sequence[str], chosen: Sequence[Entry], related: Sequence[Entry]
    ) -> None:
        self._catalog, self._chosen = catalog, chosen
        supplied = {(entry.hill, entry.state) for entry in chosen}
        absent: dict[tuple[str, str], Entry] = {}
        for entry in related:
            if not entry.charge and (entry.hill, entry.state) not in supplied:
                absent.setdefault((entry.hill, entry.state), entry)
        self._standing = list(_scarcity_notes(symbols, related)) if related else []
        if unusable := [e for e in absent.values() if not e.standard_only and _lacks_functions(catalog, e)]:
            self._standing.append(f"Left out, since G(T) is not known: {_listed(unusable)}.")
        self._standard = [
            entry
            for entry in absent.values()
            if entry.standard_only and entry.state != "gas" and None not in (entry.DfH298, entry.S298)
        ]
        self._atoms = np.array(
            [[dict(e.atoms).get(symbol, 0.0) for symbol in symbols] for e in self._standard]
        )
        self._values = np.array([(e.DfH298, e.S298, e.Cp298 or 0.0) for e in self._standard], float)
        ions: dict[str, Entry] = {}
        if not any(entry.charge for entry in chosen):
            for entry in related:
                if entry.hill in ("e-", *(f"{s}+" for s in symbols)) and not _lacks_functions(catalog, entry):
                    ions.setdefault(entry.hill, entry)
        sequences = {name: PhaseSequence(catalog.published.model(entry)) for name, entry in ions.items()}
        self._nonmetals = _NONMETALS.issuperset(symbols)
        self._electron = sequences.pop("e-", None)
        self._cations = {symbols.index(name[:-1]): sequence for name, sequence in sequences.items()}
        self.nbytes = 200 * len(self._standard) + 2000 * len(ions)

    def notes(self, found: Equilibria) -> list[str]:
        T = found.values["T"]
        notes = self._standing + list(self._out_of_range(found.missed))
        hottest = 0 if T.size == 1 else int(np.argmax(np.where(T > 0, T, 0)))
        if T[hottest] > _COLDEST_PLASMA and self._electron:
            notes += self._ionisation(found, hottest)
        if self._standard:
            notes += self._standard_only(found)
        return notes

    def _out_of_range(self, missed: dict[int, tuple[float, float]]) -> Iterator[str]:
        """The condensed substances first, since those change an answer most."""
        order = sorted(missed, key=lambda k: (self._chosen[k].state == "gas", self._chosen[k].id))
        for k in order[:_NAMED]:
            entry, (low, high) = self._chosen[k], missed[k]
            ranges = self._catalog.published.model(entry).ranges()
            where = f"at {low:.6g} K" if low == high else f"between {low:.6g} and {high:.6g} K"
            covering = [
                other.collection
                for other in self._catalog.counterparts(entry)
                if other.collection != entry.collection and (other.low or 0) <= low <= (other.high or 0)
            ]
            yield (
                f"{entry.id} of {entry.collection} is left out beyond its range, {describe_ranges(ranges)}, "
                f"but would probably have formed {where}, so the answer there is in doubt."
                + (f" collection={covering[0]} has data for it at {low:.6g} K." if covering else "")
            )
        if rest := [self._chosen[k].id for k in order[_NAMED:]]:
            yield f"Others that would probably have formed beyond their ranges: {', '.join(rest)}."

    def _ionisation(self, found: Equilibria, point: int) -> Iterator[str]:
        """By Saha's equation, p(e⁻)/bar = √Σ exp((μ − G°(X⁺) − G°(e⁻))/RT), over the atoms X."""
        T, p = float(found.values["T"][point]), float(found.values["p"][point])
        assert self._electron is not None
        if T < _COLDEST_NONMETAL_PLASMA and p > BAR / 1000 and self._nonmetals:
            return
        electron, potentials = _gibbs(self._electron, T), found.potentials[:, point].tolist()
        exponents = [
            (potentials[e] - _gibbs(ion, T) - electron) / (R * T) for e, ion in self._cations.items()
        ]
        share = math.sqrt(sum(math.exp(min(x, 700)) for x in exponents if x == x)) * BAR / p
        if share > _IONISED and found.values["gas_moles"][point]:
            amount = f"about {100 * share:.1g}%" if share < 0.09 else "a tenth or more"
            yield f"Ions are left out, but would be {amount} of the gas at {T:.6g} K; ask for ions."

    def _standard_only(self, found: Equilibria) -> Iterator[str]:
        """G is estimated from the values at 298.15 K, with Cp held constant."""
        points = np.linspace(0, found.values["T"].size - 1, _PROBES).astype(int)
        T, (H, S, Cp) = found.values["T"][points], self._values.T[:, :, None]
        G = H - T * S + Cp * (T - T298 - T * np.log(T / T298))
        potentials: Array = np.nan_to_num(found.potentials[:-1, points], nan=-1e12)
        gain = (self._atoms @ potentials - G) / (R * T * self._atoms.sum(axis=1)[:, None])
        largest = np.where(gain > 0, gain, 0).max(axis=1)
        if stable := [self._standard[k] for k in np.argsort(-largest).tolist() if largest[k]]:
            yield f"Left out for lack of data beyond 298.15 K, but may have formed: {_listed(stable)}."


def _gibbs(sequence: PhaseSequence, T: float) -> float:
    if (segment := sequence.at(T).segment) is None:
        return math.nan
    _, H, S = segment.evaluate(T)
    return H - T * S


def _lacks_functions(catalog: Catalog, entry: Entry) -> bool:
    return not entry.phases or entry.standard_only or not catalog.published.model(entry).has_gibbs_energy


def _listed(entries: Sequence[Entry]) -> str:
    more = f" and {len(entries) - _NAMED} more" if len(entries) > _NAMED else ""
    return ", ".join(f"{entry.id} of {entry.collection}" for entry in entries[:_NAMED]) + more


def _scarcity_notes(symbols: Sequence[str], related: Sequence[Entry]) -> Iterator[str]:
    """For a metal without a vapour, a condensed form, or a solid with an element that should bind it."""
    held = [
        (entry.state, dict(entry.atoms).keys())
        for entry in related
        if entry.phases and not entry.standard_only and not entry.charge and entry.DfH298 is not None
    ]
    for metal in (symbol for symbol in symbols if symbol not in _NONMETALS):
        condensed = [atoms for state, atoms in held if metal in atoms and state != "gas"]
        unbound = [
            other
            for other in symbols
            if other in _PARTNERS and metal in (_PARTNERS[other] or {metal})
            if not any(atoms == {metal, other} for atoms in condensed)
        ]
        lacks = [f"no condensed compound with {' or '.join(unbound)} alone"] if unbound else []
        if not any(len(atoms) == 1 for atoms in condensed):
            lacks.append("no condensed element")
        if not any(metal in atoms and state == "gas" for state, atoms in held):
            lacks.append("no gas")
        if lacks:
            yield (
                f"Little is held for {metal}: the collections searched have {', and '.join(lacks)}. "
                "What is not held cannot form, so the answer may be far from the real one."
            )
