"""The published history, as the catalog reads it."""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import bindparam, select

from thermobase.core.model import Model
from thermobase.documents.data import DocumentData
from thermobase.store import content
from thermobase.store import tables as t
from thermobase.store.checksums import require_intact_documents
from thermobase.store.engine import Store, Transaction, in_batches, iso
from thermobase.store.failures import HistoryChanged
from thermobase.store.identifiers import identifier_changes
from thermobase.store.identity import identities
from thermobase.store.listing_cache import Listing, cached_listing, keep_listing
from thermobase.store.records import Change, Content, IdentifierChange, Revision, Updates

_r, _c, _p, _k = t.revisions.c, t.changes.c, t.search_path.c, t.conventions.c
_HEAD = select(t.head.c.revision)
_CONVENTIONS = select(_k.revision, _k.name, _k.value).order_by(_k.revision, _k.name)
_DESCRIPTIONS = select(t.collections.c.name, t.collections.c.description)
_REVISIONS = (
    select(_r.number, _r.created_at, t.accounts.c.name, _r.action, _r.message)
    .join_from(t.revisions, t.accounts)
    .where(_r.number > bindparam("after"))
    .order_by(_r.number)
)
_PATHS = (
    select(_p.revision, t.collections.c.name)
    .join_from(t.search_path, t.collections)
    .where(_p.revision > bindparam("after"))
    .order_by(_p.revision, _p.position)
)
_CHANGES = (
    select(_c.revision, _c.action, _c.assessment_id, _c.current_id, t.accounts.c.name)
    .join_from(t.changes, t.assessments, t.assessments.c.id == _c.assessment_id)
    .join(t.accounts, t.accounts.c.id == t.assessments.c.author_id)
    .where(_c.revision > bindparam("after"))
    .order_by(_c.revision, _c.substance_id)
)


def head_revision(tx: Transaction) -> int:
    return int(tx.execute(_HEAD).scalar_one())


def conventions_by_revision(tx: Transaction) -> dict[int, dict[str, str]]:
    """For each revision that set a convention, in order, all those that hold from it on."""
    holding: dict[str, str] = {}
    found = {}
    for revision, name, value in tx.execute(_CONVENTIONS):
        found[revision] = holding = holding | {name: value}
    return found


class SqlSource:
    """A catalog's source that reads one history of a database.

    Once a revision that it has told of is gone, every read raises HistoryChanged, since the number of an
    assessment may by then stand for another.
    """

    def __init__(self, store: Store, cache: Path | None = None) -> None:
        self._store = store
        self._cache = cache
        self._latest: Revision | None = None
        self._lock = threading.Lock()

    def updates(self, after: int) -> Updates | None:
        while True:
            known = self._latest
            with self._reading() as tx:
                head = head_revision(tx)
                if head <= after:
                    return None
                updates = _updates(tx, after, head, self._cache, self._store)
            with self._lock:
                if self._latest is known:  # or else another thread has read on, perhaps in another history
                    self._latest = updates.revisions[-1]
                    return updates

    @contextmanager
    def _reading(self) -> Iterator[Transaction]:
        known = self._latest  # taken first, so that the transaction is not older than it
        with self._store.decoding() as tx:
            if known and identities(tx, known.number, known.number) != {known.number: known.identity}:
                raise HistoryChanged(known.identity)
            yield tx

    def models(self, ids: Sequence[int]) -> dict[int, Model]:
        with self._reading() as tx:
            return content.models(tx, ids)

    def reactants_only(self, ids: Sequence[int]) -> set[int]:
        """Those that stood after END PRODUCTS in a NASA file, and so may be fed but never form."""
        d = t.documents.c
        marked = select(d.assessment_id).where(d.json.contains('"section":"reactants"'))
        with self._reading() as tx:
            parts = [tx.execute(marked.where(d.assessment_id.in_(part))).all() for part in in_batches(ids)]
        return {id for rows in parts for (id,) in rows}

    def content(self, id: int) -> Content:
        with self._reading() as tx:
            require_intact_documents(tx, [id])
            return content.content(tx, id)

    def identifiers(self, after: int, last: int) -> list[IdentifierChange]:
        with self._reading() as tx:
            return identifier_changes(tx, after, last)

    def documents(self, ids: Sequence[int]) -> dict[int, DocumentData]:
        with self._reading() as tx:
            require_intact_documents(tx, ids)
            return content.documents(tx, ids)

    def references(self, ids: Sequence[int]) -> dict[int, list[tuple[str, str | None, str | None]]]:
        with self._reading() as tx:
            return content.references(tx, ids)


def _updates(tx: Transaction, after: int, head: int, cache: Path | None, store: Store) -> Updates:
    revisions = tx.execute(_REVISIONS, {"after": after}).all()
    identity = identities(tx, after + 1, head)
    history = [
        Revision(n, iso(moment), author, action, message, identity[n])
        for n, moment, author, action, message in revisions
    ]
    if len(history) != head - after:
        raise LookupError("a revision is missing")
    kept_in = None if after else cache
    key = f"{identity[head]} {store.copy_mark(tx)}" if kept_in else ""
    listing = cached_listing(kept_in, key) if kept_in else None
    if listing is None:
        listing = _listing(tx, after)
        if kept_in:
            keep_listing(kept_in, key, listing)
    paths = defaultdict(list)
    for revision, name in tx.execute(_PATHS, {"after": after}):
        paths[revision].append(name)
    descriptions = tx.execute(_DESCRIPTIONS).all()
    return Updates(
        history,
        *listing,
        dict(paths),
        {row[0]: row[1] for row in descriptions},
        conventions={number: held for number, held in conventions_by_revision(tx).items() if number > after},
    )


def _listing(tx: Transaction, after: int) -> Listing:
    changes = [Change(*row) for row in tx.execute(_CHANGES, {"after": after}).all()]
    return Listing(changes, content.entries(tx, content.PublishedAfter(after)))
