"""Which sets of seeds a database has been given."""

from sqlalchemy import select

from thermobase.store import tables
from thermobase.store.engine import Transaction, insert_rows


def seeds_applied(tx: Transaction) -> set[str]:
    return set(tx.execute(select(tables.seeds.c.digest)).scalars())


def mark_seed_applied(tx: Transaction, digest: str, name: str) -> None:
    insert_rows(tx, tables.seeds, [(digest, name)])
