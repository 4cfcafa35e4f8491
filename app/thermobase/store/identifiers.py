"""The names, CAS numbers and structures that are attached to substances, apart from their assessments."""

from collections.abc import Sequence

from sqlalchemy import bindparam, select

from thermobase.store import tables as t
from thermobase.store.engine import Transaction, insert_rows
from thermobase.store.identity import seal
from thermobase.store.records import Identifier, IdentifierChange

_i = t.identifiers.c
_CHANGES = (
    select(_i.revision, _i.action, _i.library)
    .add_columns(t.collections.c.name, t.substances.c.name, _i.kind, _i.text, _i.phase)
    .select_from(t.identifiers.join(t.substances).join(t.collections))
    .where(_i.revision > bindparam("after"), _i.revision <= bindparam("last"))
    .order_by(_i.revision, _i.position)
)


def identifier_changes(tx: Transaction, after: int, last: int) -> list[IdentifierChange]:
    """Those of the revisions above `after` and up to `last`, in order."""
    rows = tx.execute(_CHANGES, {"after": after, "last": last})
    return [IdentifierChange(row[0], row[1], Identifier._make(row[3:]), row[2]) for row in rows]


def add_identifier_changes(tx: Transaction, changes: Sequence[IdentifierChange]) -> None:
    """All the changes of a revision that the same transaction has made."""
    s = t.substances.c
    wanted = t.collections.c.name.in_({change.identifier.collection for change in changes})
    query = select(t.collections.c.name, s.name, s.id).join_from(t.substances, t.collections).where(wanted)
    ids = {(collection, name): id for collection, name, id in tx.execute(query)}
    rows = [
        (revision, position, ids[identifier[:2]], action, *identifier[2:], library)
        for position, (revision, action, identifier, library) in enumerate(changes)
    ]
    insert_rows(tx, t.identifiers, rows)
    if changes:
        seal(tx, changes[0].revision)
