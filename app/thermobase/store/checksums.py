"""A checksum of each assessment's rows, which never change once they are written.

It is taken of the values as they are read back, so it is the same on either engine. Empty tables and trailing
NULLs do not enter, so a migration may add tables and nullable columns without touching the checksums.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

import orjson
from sqlalchemy import Double, Integer, Select, Table, bindparam, select

from thermobase.store import tables as t
from thermobase.store.engine import Transaction, in_batches, insert_rows

StoredRows = dict[str, list[tuple[Any, ...]]]
"""One assessment's rows by table, in key order and without the assessment's id."""

_NOT_CONTENT = ("changes", "checksums", "import_members")
_WITHOUT_ID = itemgetter(slice(1, None))
_WITH_DIGESTS = (
    select(t.documents.c.json, t.assessments.c.digest)
    .join_from(t.documents, t.assessments)
    .where(t.assessments.c.id.in_(bindparam("ids")))
)


def content_tables(tables: Iterable[Table]) -> list[Table]:
    return [table for table in tables if "assessment_id" in table.c and table.name not in _NOT_CONTENT]


def stored_rows(tx: Transaction, tables: Sequence[Table], ids: Sequence[int]) -> dict[int, StoredRows]:
    """Under `assessments` stand the collection, the substance, its state and the document's digest.

    The ids should be close together, since all rows from the least to the greatest are read.
    """
    found: dict[int, StoredRows] = {id: defaultdict(list) for id in ids}
    span = {"first": min(ids), "last": max(ids)}
    for table in (t.assessments, *tables):
        for id, rows in groupby(tx.execute(_rows_between(table), span).all(), itemgetter(0)):
            if id in found:
                found[id][table.name] += map(_WITHOUT_ID, rows)
    return found


@lru_cache(maxsize=64)  # bounded, since `verify` reflects its tables anew each time
def _rows_between(table: Table) -> Select[Any]:
    span = bindparam("first", type_=Integer), bindparam("last", type_=Integer)
    if table is t.assessments:
        a, s = table.c, t.substances.c
        heading = select(a.id, t.collections.c.name, s.name, s.state, a.digest)
        return heading.select_from(table.join(t.substances).join(t.collections)).where(a.id.between(*span))
    # Adding zero makes −0.0 into 0.0, which SQLite may do to it anyway.
    values = [c + 0.0 if isinstance(c.type, Double) else c for c in table.c if c.name != "assessment_id"]
    query = select(table.c.assessment_id, *values).where(table.c.assessment_id.between(*span))
    return query.order_by(*table.primary_key.columns)


def checksum(rows: StoredRows) -> str:
    trimmed = [
        (name, [row if row[-1] is not None else _trimmed(row) for row in rows[name]])
        for name in sorted(rows)
        if rows[name]
    ]
    return hashlib.sha256(ascii(trimmed).encode()).hexdigest()[:32]


def _trimmed(row: tuple[Any, ...]) -> tuple[Any, ...]:
    while row and row[-1] is None:
        row = row[:-1]
    return row


def add_checksums(tx: Transaction, ids: Sequence[int], tables: Sequence[Table], at_birth: bool) -> None:
    """`tables` must include all those in which the assessments have rows.

    `at_birth` says that this transaction made the rows from their documents, so that they are sound.
    """
    for batch in in_batches(ids):
        found = stored_rows(tx, tables, batch)
        insert_rows(tx, t.checksums, [(id, checksum(rows), at_birth) for id, rows in found.items()])


def add_missing_checksums(tx: Transaction) -> None:
    """For the assessments of an earlier schema."""
    missing = select(t.assessments.c.id).except_(select(t.checksums.c.assessment_id))
    tables = content_tables(t.metadata.tables.values())
    add_checksums(tx, sorted(tx.execute(missing).scalars()), tables, at_birth=False)


def is_intact(document: str, digest: str) -> bool:
    """Whether a stored document has the digest that `documents.compile.digest` gave it."""

    def matches(data: object) -> bool:
        return hashlib.sha256(orjson.dumps(data, option=orjson.OPT_SORT_KEYS)).hexdigest() == digest

    # The second keeps each number as it was spelt, which has changed between versions of orjson.
    return matches(orjson.loads(document)) or matches(json.loads(document, parse_float=orjson.Fragment))


def require_intact_documents(tx: Transaction, ids: Sequence[int]) -> None:
    """Raises ValueError, which a read of stored rows takes for damage."""
    for batch in in_batches(ids):
        if not all(is_intact(*row) for row in tx.execute(_WITH_DIGESTS, {"ids": batch})):
            raise ValueError("a document has changed")
