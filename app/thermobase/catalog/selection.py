"""What a name selects: a record, some of its phases, or whichever of several records is stable."""

import re
from typing import NamedTuple

from thermobase.core.nomenclature.spelling import GREEK
from thermobase.errors import Invalid, quoted
from thermobase.store.records import Entry

KINDS = {
    "s": "solid",
    "cr": "solid",
    "solid": "solid",
    "l": "liquid",
    "liquid": "liquid",
    "g": "gas",
    "gas": "gas",
}
STABLE = "stable"

_STATE_MARK = re.compile(r"\((?:[gcls]|cr)\)$", re.IGNORECASE)


class Portion(NamedTuple):
    """A record, and how many moles of it make a mole of the substance: P2O5 is half of P4O10."""

    entry: Entry
    amount: float = 1.0


class Selection(NamedTuple):
    """A record, or those of its phases whose indices are given.

    With `rivals` it is whichever of those records is stable at each temperature, and the one that is stable
    at 298.15 K comes first. `entry` then gives the composition.
    """

    entry: Entry
    phases: tuple[int, ...] | None = None
    rivals: tuple[Portion, ...] = ()

    @property
    def record(self) -> Entry:
        """The one record that stands for it."""
        return self.rivals[0].entry if self.rivals else self.entry

    @property
    def id(self) -> str:
        return f"{self.entry.label}({STABLE})" if self.rivals else self.entry.id

    @property
    def name(self) -> str:
        """The id, or a name that selects the same phases."""
        entry = self.entry
        if self.phases is None:
            return self.id
        for mark in ("cr", "l"):
            if self.phases == phases_of_kind(entry, KINDS[mark]):
                return f"{entry.label}({mark})"
        phase = entry.phases[self.phases[0]]
        # NASA's label for γ-iron, Fe(c), would be read as the id of all the condensed phases.
        labels = (label for label in phase.labels if not _STATE_MARK.search(label))
        return next(labels, f"{entry.label}({phase.name})")


def select_phase(selection: Selection, phase: str | None) -> Selection:
    """Narrow a selection to the phase of this name or label, or to the phases of this kind."""
    if not phase or not selection.entry.phases:
        return selection
    records = [Selection(one.entry) for one in selection.rivals if one.amount == 1] or [selection]
    for record in records:
        if found := phase_called(record, phase):
            return found
    known = [record.entry.phases[index].name for record in records for index in _allowed(record)]
    raise Invalid(f"{selection.name} has no phase {quoted(phase)}; it has {', '.join(known)}.", phases=known)


def phase_called(selection: Selection, phase: str) -> Selection | None:
    """By the phase's own name, then by the source's label for it, then by its kind."""
    phases, allowed, typed = selection.entry.phases, _allowed(selection), phase.strip()
    wanted = "".join(GREEK.get(letter, letter) for letter in typed.casefold())
    tests = (
        lambda one: one.name == typed,
        lambda one: one.name.casefold() == wanted,
        lambda one: any(
            label == wanted or label.endswith(f"({wanted})") for label in map(str.casefold, one.labels)
        ),
        lambda one: one.kind == KINDS.get(wanted),
    )
    for test in tests:
        if chosen := tuple(index for index in allowed if test(phases[index])):
            return narrowed(selection.entry, chosen)
    return None


def narrowed(entry: Entry, phases: tuple[int, ...]) -> Selection:
    return Selection(entry, phases if 0 < len(phases) < len(entry.phases) else None)


def phases_of_kind(entry: Entry, kind: str) -> tuple[int, ...]:
    return tuple(index for index, phase in enumerate(entry.phases) if phase.kind == kind)


def _allowed(selection: Selection) -> tuple[int, ...]:
    return selection.phases or tuple(range(len(selection.entry.phases)))
