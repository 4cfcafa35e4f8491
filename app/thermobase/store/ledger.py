"""Drafts, publications and revisions, as the writers keep them. Changes need a write transaction."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Select, bindparam, func, select, update

from thermobase.documents.compile import Compiled
from thermobase.store import tables as t
from thermobase.store.checksums import add_checksums
from thermobase.store.content_rows import insert_content
from thermobase.store.engine import Transaction, in_batches, insert_rows, iso, next_id, now
from thermobase.store.identity import seal
from thermobase.store.published import conventions_by_revision, head_revision
from thermobase.store.records import Submission

MAX_ID = 2**31 - 1

_s, _a, _c = t.substances.c, t.assessments.c, t.changes.c
_COLLECTION = select(t.collections.c.id).where(t.collections.c.name == bindparam("name"))
_SUBSTANCES = select(_s.id, _s.name).where(
    _s.collection_id == bindparam("collection"), _s.name.in_(bindparam("names"))
)
_VERSIONS = (
    select(_a.substance_id, _a.id, _a.status, _a.origin, _a.digest, _a.decided_in)
    .where(_a.substance_id.in_(bindparam("ids")))
    .order_by(_a.id)
)
_SERVED = (
    select(_c.substance_id, _c.current_id).where(_c.substance_id.in_(bindparam("ids"))).order_by(_c.revision)
)
_ANY_CHANGE = (
    select(_c.revision)
    .join_from(t.changes, t.substances)
    .where(_s.collection_id == bindparam("collection"))
    .limit(1)
)
_SET_STATUS = update(t.assessments).where(_a.id.in_(bindparam("ids")))
_SET_HEAD = update(t.head)


class Version(NamedTuple):
    """One of a substance's assessments. `decided_in` is None unless a whole group was given its status."""

    id: int
    status: str
    origin: str
    digest: str
    decided_in: int | None


class Standing(NamedTuple):
    """A substance's assessments, oldest first, and the one that is served."""

    substance_id: int
    versions: list[Version]
    current: int | None


class NewChange(NamedTuple):
    substance_id: int
    action: str
    assessment: int
    current: int | None


def collection_id(tx: Transaction, name: str, description: str | None = None) -> int:
    """The collection's id; it is created if it is new."""
    found = tx.execute(_COLLECTION, {"name": name}).scalar()
    if found is None:
        found = next_id(tx, t.collections)
        insert_rows(tx, t.collections, [(found, name, description)])
    return int(found)


def standings(tx: Transaction, collection: str, names: Sequence[str]) -> dict[str, Standing]:
    """Of those substances that the collection has, published or not."""
    owner = tx.execute(_COLLECTION, {"name": collection}).scalar()
    found: dict[str, Standing] = {}
    for batch in in_batches(names) if owner else ():
        ids = {row[0]: row[1] for row in tx.execute(_SUBSTANCES, {"collection": owner, "names": batch})}
        if not ids:
            continue
        versions = defaultdict(list)
        for substance, *version in tx.execute(_VERSIONS, {"ids": list(ids)}):
            versions[substance].append(Version(*version))
        current = {row[0]: row[1] for row in tx.execute(_SERVED, {"ids": list(ids)})}
        found |= {name: Standing(id, versions[id], current.get(id)) for id, name in ids.items()}
    return found


def add_drafts(
    tx: Transaction,
    collection: int,
    drafts: Sequence[tuple[Compiled, str, Standing | None]],
    author: int,
    origin: str,
) -> list[tuple[int, int]]:
    """Store each (assessment, digest, standing of its substance), and give its substance's id and its own."""
    substance, assessment, moment = next_id(tx, t.substances), next_id(tx, t.assessments), now()
    substances: list[tuple[Any, ...]] = []
    rows = []
    for id, (compiled, digest, standing) in enumerate(drafts, assessment):
        if standing is None:
            standing = Standing(substance + len(substances), [], None)
            substances.append((standing.substance_id, collection, compiled.id, compiled.document.state))
        row = (id, standing.substance_id, "draft", origin, digest, author, moment, standing.current)
        rows.append((*row, None, None, None, None))
    insert_rows(tx, t.substances, substances)
    insert_rows(tx, t.assessments, rows)
    tables = insert_content(tx, ((id, draft[0]) for id, draft in enumerate(drafts, assessment)))
    add_checksums(tx, [row[0] for row in rows], tables, at_birth=True)
    return [(row[1], row[0]) for row in rows]


def set_status(
    tx: Transaction,
    ids: Sequence[int],
    status: str,
    reviewer: int,
    comment: str | None,
    decided_in: int | None = None,
) -> None:
    values = {"status": status, "reviewer_id": reviewer, "reviewed_at": now(), "comment": comment}
    for batch in in_batches(ids):
        tx.execute(_SET_STATUS, {"ids": batch, "decided_in": decided_in, **values})


def add_revision(
    tx: Transaction, author: int, action: str, message: str, changes: Sequence[NewChange]
) -> int:
    """Make the next revision. Its number comes from the locked head row."""
    number = head_revision(tx) + 1
    tx.execute(_SET_HEAD, {"revision": number})
    insert_rows(tx, t.revisions, [(number, now(), author, action, message, None)])
    insert_rows(tx, t.changes, [(number, *change) for change in changes])
    seal(tx)
    return number


def has_published(tx: Transaction, collection: int) -> bool:
    """Whether anything of the collection was ever published."""
    return tx.execute(_ANY_CHANGE, {"collection": collection}).first() is not None


def search_path(tx: Transaction) -> list[str]:
    p = t.search_path.c
    latest = select(func.max(p.revision)).scalar_subquery()
    query = select(t.collections.c.name).join_from(t.search_path, t.collections).where(p.revision == latest)
    return list(tx.execute(query.order_by(p.position)).scalars())


def set_search_path(tx: Transaction, revision: int, names: Sequence[str]) -> None:
    insert_rows(tx, t.search_path, [(revision, n, collection_id(tx, name)) for n, name in enumerate(names)])
    seal(tx, revision)


def conventions(tx: Transaction) -> dict[str, str]:
    """Those that hold at the latest revision. One that was never set is absent."""
    return next(reversed(conventions_by_revision(tx).values()), {})


def set_convention(tx: Transaction, revision: int, name: str, value: str) -> None:
    """It holds from this revision, which the same transaction has made, until a later one sets it again."""
    insert_rows(tx, t.conventions, [(revision, name, value)])
    seal(tx, revision)


def submission(tx: Transaction, id: int) -> Submission | None:
    if not 0 < id <= MAX_ID:
        return None
    return next(iter(_read(tx, _submissions().where(t.assessments.c.id == id))), None)


def submissions(
    tx: Transaction, status: str | None, author: str | None, limit: int, offset: int
) -> tuple[int, list[Submission]]:
    """How many match, and one page of them, newest first."""
    query = _submissions()
    if status:
        query = query.where(t.assessments.c.status == status)
    if author:
        query = query.where(t.accounts.c.name == author)
    total = tx.execute(select(func.count()).select_from(query.subquery())).scalar_one()
    return total, _read(
        tx, query.order_by(t.assessments.c.id.desc()).limit(limit).offset(min(offset, MAX_ID))
    )


def _submissions() -> Select[Any]:
    a, reviewers = t.assessments.c, t.accounts.alias("reviewers")
    source = (
        t.assessments.join(t.substances)
        .join(t.collections)
        .join(t.accounts, t.accounts.c.id == a.author_id)
        .outerjoin(reviewers, reviewers.c.id == a.reviewer_id)
    )
    columns: list[Any] = [
        *(
            a.id,
            a.substance_id,
            t.substances.c.name.label("substance"),
            t.collections.c.name.label("collection"),
        ),
        *(a.status, a.origin, a.digest, t.accounts.c.name.label("author"), a.created_at, a.based_on),
        *(reviewers.c.name.label("reviewer"), a.reviewed_at, a.comment),
    ]
    return select(*columns).select_from(source)


def _read(tx: Transaction, query: Select[Any]) -> list[Submission]:
    return [
        Submission._make(row)._replace(
            created_at=iso(row.created_at), reviewed_at=row.reviewed_at and iso(row.reviewed_at)
        )
        for row in tx.execute(query)
    ]
