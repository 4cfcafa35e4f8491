"""Which assessment each substance had at each revision. It only grows, so one index serves them all."""

import sys
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate

from thermobase.core.formula import normalise
from thermobase.store.records import Change, Entry, Revision, Updates

ESTIMATES = "estimates"
"""The collection that is searched only when it is named."""


@dataclass(slots=True)
class Tenure:
    """The revisions, from `since` up to but without `until`, at which an assessment is served."""

    entry: Entry
    words: str  # all its names, folded, a line each
    since: int
    until: int = sys.maxsize


def serving(tenures: Iterable[Tenure], revision: int) -> list[Entry]:
    return [tenure.entry for tenure in tenures if tenure.since <= revision < tenure.until]


def fold(text: str) -> str:
    return normalise(text).casefold()


def spellings(entry: Entry) -> set[str]:
    """The exact names of a substance or of its phases."""
    labels = (label for phase in entry.phases for label in phase.labels)
    return {normalise(name) for name in (entry.label, *entry.aliases, *labels)}


def _lists() -> defaultdict[str, list[Tenure]]:
    return defaultdict(list)


@dataclass(slots=True)
class Shelf:
    """One collection's tenures, by each key that finds them. Read the mappings with `get`."""

    name: str
    since: int
    description: str | None
    tenures: list[Tenure] = field(default_factory=list)
    by_id: defaultdict[str, list[Tenure]] = field(default_factory=_lists)
    by_spelling: defaultdict[str, list[Tenure]] = field(default_factory=_lists)
    by_folded: defaultdict[str, list[Tenure]] = field(default_factory=_lists)
    by_hill: defaultdict[str, list[Tenure]] = field(default_factory=_lists)
    reference_states: defaultdict[str, list[Tenure]] = field(default_factory=_lists)
    _joined: tuple[str, list[int]] = ("", [])  # the tenures' words as one text, and where each one's end

    def containing(self, part: str) -> list[Tenure]:
        """The tenures with this text in one of their folded names."""
        text, ends = self._joined
        if added := [tenure.words for tenure in self.tenures[len(ends) :]]:
            ends = ends + list(accumulate(map(len, added), initial=len(text)))[1:]
            text += "".join(added)
            self._joined = text, ends
        found, at = [], text.find(part)
        while at >= 0:
            position = bisect_right(ends, at)
            found.append(self.tenures[position])
            at = text.find(part, ends[position])
        return found

    def add(self, entry: Entry, revision: int) -> None:
        exact = spellings(entry)
        folded = {name.casefold() for name in (*exact, entry.formula)} | {fold(name) for name in entry.names}
        tenure = Tenure(entry, "\n".join(["", *sorted(folded), ""]), revision)
        self.tenures.append(tenure)
        self.by_id[entry.id].append(tenure)
        self.by_hill[entry.hill].append(tenure)
        for name in exact:
            self.by_spelling[name].append(tenure)
        for name in folded:
            self.by_folded[name].append(tenure)
        if entry.reference_state and entry.phases and len(amounts := entry.composition.amounts) == 1:
            self.reference_states[next(iter(amounts))].append(tenure)


class Index:
    """Readers need no lock: `head` moves only once all that belongs to the new revisions is in place."""

    def __init__(self) -> None:
        self.head = 0
        self.revisions: list[Revision] = []
        self.shelves: dict[str, Shelf] = {}
        self.entries: dict[int, Entry] = {}
        self.history: dict[tuple[str, str], list[Change]] = {}
        self._paths: list[tuple[int, tuple[str, ...]]] = [(0, ())]

    def apply(self, updates: Updates) -> None:
        self.entries.update((entry.assessment, entry) for entry in updates.entries)
        self.shelves = self.shelves | {
            name: Shelf(name, since, updates.descriptions.get(name)) for name, since in updates.earlier
        }
        for change in updates.changes:
            subject = self.entries[change.assessment]
            name = subject.collection
            if name not in self.shelves:
                self.shelves = self.shelves | {
                    name: Shelf(name, change.revision, updates.descriptions.get(name))
                }
            shelf = self.shelves[name]
            for tenure in shelf.by_id.get(subject.id, ())[-1:]:
                tenure.until = min(tenure.until, change.revision)
            if change.current is not None:
                shelf.add(self.entries[change.current], change.revision)
            self.history.setdefault((name, subject.id), []).append(change)
        self._paths = self._paths + [
            (number, tuple(path)) for number, path in sorted(updates.search_paths.items())
        ]
        self.revisions += updates.revisions
        self.head = updates.revisions[-1].number if updates.revisions else self.head

    def search_path(self, revision: int) -> tuple[str, ...]:
        return next(path for since, path in reversed(self._paths) if since <= revision)

    def revision(self, number: int) -> Revision:
        return self.revisions[number - self.revisions[0].number]
