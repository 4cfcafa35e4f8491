"""A revision's identity, such as `7-3fa9c2d1e0b4`: its number, and a hash of all that led up to it.

A database that goes back in time gives its numbers out again, but never an identity. The hash takes in the
identity before, the time to the microsecond, the author, the message, each change with its document's digest,
the search path, the conventions and the identifiers. Nothing else enters, so every copy of a database has the
same identities, on either engine and whenever it was upgraded. Identities are cited, so what is hashed must
never change; but a part of a revision enters only if it has rows, so a new one may be added after the others.
"""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

from sqlalchemy import Select, bindparam, func, select, update

from thermobase.store import tables as t
from thermobase.store.engine import Transaction

PROGRAM = "(seed)"
"""The author of the revisions that seed or upgrade a database. Their time is not hashed, so that every
installation which has the same data has the same identities."""

_DIGITS = 12  # 48 bits, which need only tell apart revisions that have the same number
_OF_AN_IDENTIFIER = ("revision", "position", "substance_id", "action", "kind", "text", "phase", "library")

_r = t.revisions.c
_STORED = select(_r.number, _r.identity).where(_r.number.between(bindparam("first"), bindparam("last")))
_FIRST_UNSEALED = select(func.min(_r.number)).where(_r.identity.is_(None) | (_r.number == bindparam("open")))
_SEAL = update(t.revisions).where(_r.number == bindparam("sealed"))


def seal(tx: Transaction, revision: int | None = None) -> None:
    """Store the identities that are missing, and anew that of a revision which this transaction is making."""
    if (first := tx.execute(_FIRST_UNSEALED, {"open": revision}).scalar()) is not None:
        tx.execute(_SEAL, [{"sealed": n, "identity": found} for n, found in derived(tx, first).items()])


def identities(tx: Transaction, first: int, last: int) -> dict[int, str]:
    """Of those revisions that exist. A server of release 1.0 that is still writing stores none."""
    stored = {row[0]: row[1] for row in tx.execute(_STORED, {"first": first, "last": last}).all()}
    if None not in stored.values():
        return stored
    found = derived(tx, tx.execute(_FIRST_UNSEALED, {"open": None}).scalar_one())
    return {number: known or found[number] for number, known in stored.items()}


def derived(tx: Transaction, first: int) -> dict[int, str]:
    """The identities from this revision on, as the stored history gives them."""
    results: list[Sequence[Any]] = [tx.execute(query, {"first": first}).all() for query in _what_is_hashed()]
    headings, *parts = results
    contents: defaultdict[int, defaultdict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for part, rows in enumerate(parts):
        for row in rows:
            contents[row[0]][part].append(row[1:])
    before = tx.execute(_STORED, {"first": first - 1, "last": first - 1}).first()
    previous = before.identity if before else None
    found = {}
    for number, moment, author, *words in headings:
        when = None if author == PROGRAM else moment.isoformat(timespec="microseconds")
        facts = [previous, when, author, *words]
        facts += [(part, sorted(rows)) for part, rows in contents[number].items()]
        found[number] = previous = f"{number}-{hashlib.sha256(ascii(facts).encode()).hexdigest()[:_DIGITS]}"
    return found


@cache
def _what_is_hashed() -> list[Select[Any]]:
    """The headings of the revisions from `first` on, and then their parts."""
    c, p, k, i = t.changes.c, t.search_path.c, t.conventions.c, t.identifiers.c
    headings = select(_r.number, _r.created_at, t.accounts.c.name, _r.action, _r.message).join(t.accounts)
    changes = select(c.revision, t.collections.c.name, t.substances.c.name, c.action).add_columns(
        c.assessment_id, t.assessments.c.digest, c.current_id
    )
    changed = (
        t.changes.join(t.substances)
        .join(t.collections)
        .join(t.assessments, t.assessments.c.id == c.assessment_id)
    )
    queries: list[Select[Any]] = [
        headings.order_by(_r.number),
        changes.select_from(changed),
        select(p.revision, p.position, t.collections.c.name).join(t.collections),
        select(k.revision, k.name, k.value),
        select(*(i[name] for name in _OF_AN_IDENTIFIER)),
    ]
    return [query.where(query.selected_columns[0] >= bindparam("first")) for query in queries]
