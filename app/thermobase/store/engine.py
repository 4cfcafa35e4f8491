"""Transactions. What differs between the two engines is in `sqlite.py` and `postgresql.py`.

SQLAlchemy takes several times as long to build a statement as to run it. So throughout the store, those that
every look-up or publication needs are built once, with `bindparam`.
"""

import sqlite3
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import Connection, DateTime, Insert, Select, Table, exc, func, select

from thermobase.errors import ThermobaseError, Unavailable
from thermobase.store.failures import DatabaseDamaged, DatabaseDown
from thermobase.store.location import locate
from thermobase.store.postgresql import PostgresqlDatabase
from thermobase.store.sqlite import SqliteDatabase

Transaction = Connection
"""What the layers above pass back to the store's functions, and do nothing else with."""

_WRITE_WAIT_SECONDS = 120
_POOL = {"pool_size": 5, "max_overflow": 15, "pool_timeout": 10}
_IDS_A_QUERY = 500
_Item = TypeVar("_Item")


def now() -> datetime:
    """The time as it is stored: UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def iso(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds") + "Z"


class Store:
    """One database.

    A watcher sets `on_failure`, which is told of each, and `on_write`, called after each commit.
    """

    def __init__(self, url: str, read_only: bool = False) -> None:
        place = locate(url)
        self._database: SqliteDatabase | PostgresqlDatabase
        if isinstance(place, Path):
            self._database = SqliteDatabase(place, _WRITE_WAIT_SECONDS, **_POOL)
        else:
            self._database = PostgresqlDatabase(place, _WRITE_WAIT_SECONDS, **_POOL)
        self.name = self._database.name
        self.file = self._database if isinstance(self._database, SqliteDatabase) else None
        self.on_failure: Callable[[DatabaseDown], None] = lambda _failure: None
        self.on_write: Callable[[], None] = lambda: None
        self._read_only = read_only
        self._copy: _PrivateCopy | None = None
        weakref.finalize(self, self._database.close)  # for a program that ends without closing

    def close(self) -> None:
        if self._copy:
            self._copy.close()
        self._database.close()

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        """A transaction that sees one state of the database throughout."""
        with self._failures():
            source = self._copy.current() if self._copy else self
            with source._database.connect() as connection:
                source._database.begin_read(connection)
                yield connection

    @contextmanager
    def decoding(self) -> Iterator[Transaction]:
        """A read of stored rows alone, so that whatever in them makes no sense is damage."""
        with self.read() as tx, self.suspecting_damage():
            yield tx

    @contextmanager
    def suspecting_damage(self) -> Iterator[None]:
        try:
            yield
        except ThermobaseError:
            raise
        except NONSENSE as error:
            cause = f"its rows do not fit together ({type(error).__name__})"
            raise self._failure(DatabaseDamaged, cause) from error

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """A transaction that holds the write lock, so that writers take turns and commit in order."""
        with self._writing(schema=False, alone=False) as connection:
            yield connection

    @contextmanager
    def change_schema(self, alone: bool = False) -> Iterator[Transaction]:
        """A transaction for changes to the schema. With `alone`, it refuses a database that is in use."""
        if alone:
            self._database.close()
        try:
            with self._writing(schema=True, alone=alone) as connection:
                yield connection
        finally:
            if alone:
                self._database.close()

    def is_read_only(self) -> bool:
        """By the setting, or because this is a hot standby, a read-only session or a protected file."""
        with self._failures():
            return self._read_only or self._database.refuses_writes()

    def require_writable(self) -> None:
        if self._read_only:
            raise Unavailable("This server is read-only. Send changes to one that can write.")

    def trouble(self) -> str | None:
        """What is wrong with a database that answers all the same: a full disk, or a standby adrift."""
        with self._failures():
            return self._database.trouble()

    def copy_mark(self, tx: Transaction) -> str:
        """Tells this copy of a database from another with the same history, such as its restored backup."""
        if self.file:
            return repr((self.name, self.file.stamp()[0]))
        return repr((self.name, tx.exec_driver_sql("SELECT 'head'::regclass::oid").scalar()))

    def read_through_copy(self, prepare: Callable[["Store"], object]) -> None:
        """Read a private copy of this SQLite file, made anew and given to `prepare` whenever it changes."""
        assert self.file is not None
        self._copy = _PrivateCopy(self.file, prepare)

    @contextmanager
    def _writing(self, schema: bool, alone: bool) -> Iterator[Connection]:
        self.require_writable()
        with self._failures(), self._database.connect() as connection:
            self._database.begin_write(connection, schema, alone)
            yield connection
            connection.commit()
        self.on_write()

    def _failure(self, kind: type[DatabaseDown] | None, cause: object) -> DatabaseDown:
        first_line = str(cause).strip().split("\n")[0][:300]
        failure = (kind or DatabaseDown)(f"{self.name}: {first_line}")
        self.on_failure(failure)
        return failure

    @contextmanager
    def _failures(self) -> Iterator[None]:
        """The drivers' errors as ours, but for those that only a fault in the program explains."""
        try:
            yield
        except exc.TimeoutError:
            raise Unavailable("The database is busy.") from None
        except sqlite3.Error as error:
            raise self._failure(self._database.failure(error), error) from None
        except exc.DBAPIError as error:
            state = getattr(error.orig, "sqlstate", None)
            if state == "25006":
                raise Unavailable("The database is read-only. Send changes to the primary.") from None
            lost = (
                isinstance(error, exc.OperationalError | exc.InterfaceError) or error.connection_invalidated
            )
            failure = self._database.failure(error.orig)
            if failure or lost or type(error) is exc.DatabaseError or state in _UNUSABLE:
                raise self._failure(failure, error.orig) from None
            raise


NONSENSE = (
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    ArithmeticError,
    exc.NoResultFound,
    exc.NoSuchTableError,
)
"""What Python raises over rows that were changed or lost behind the program's back."""

# PostgreSQL's codes for no privilege, no such table, no schema to create in, and a transaction left idle.
_UNUSABLE = ("42501", "42P01", "3F000", "25P03")


class _PrivateCopy:
    def __init__(self, original: SqliteDatabase, prepare: Callable[[Store], object]) -> None:
        self._original, self._prepare = original, prepare
        self._folder = tempfile.TemporaryDirectory(prefix="thermobase-", ignore_cleanup_errors=True)
        self._path = Path(self._folder.name) / "copy.sqlite"
        self._store = Store(str(self._path))
        self._stamp: object = None
        self._lock = threading.Lock()

    def current(self) -> Store:
        with self._lock:
            if (stamp := self._original.stamp()) != self._stamp:
                with tempfile.TemporaryDirectory(dir=self._folder.name) as scratch:
                    self._original.copy_to(Path(scratch) / "new")
                    with closing(Store(str(Path(scratch) / "new"))) as new:
                        self._prepare(new)
                        assert new.file is not None
                        new.file.copy_to(self._path)
                self._stamp = stamp
        return self._store

    def close(self) -> None:
        self._store.close()
        self._folder.cleanup()


def insert_rows(tx: Transaction, table: Table, rows: Sequence[Sequence[Any]]) -> None:
    """Insert many rows, each with a value for every column in the table's order."""
    if not rows:
        return
    statement = _insertion(table, tx.dialect.name)
    if isinstance(statement, Insert):
        tx.execute(statement, [dict(zip(table.columns.keys(), row, strict=True)) for row in rows])
    elif tx.dialect.name == "sqlite":
        tx.exec_driver_sql(statement, [tuple(row) for row in rows])
    else:
        _copy(tx, statement, rows)


@cache
def _insertion(table: Table, dialect: str) -> Insert | str:
    """The driver's own quickest way, unless SQLAlchemy must convert a time."""
    if any(isinstance(column.type, DateTime) for column in table.columns):
        return table.insert()
    columns = ", ".join(f'"{column.name}"' for column in table.columns)
    if dialect == "sqlite":
        return f'INSERT INTO "{table.name}" ({columns}) VALUES ({", ".join("?" * len(table.columns))})'
    return f'COPY "{table.name}" ({columns}) FROM STDIN'


def next_id(tx: Transaction, table: Table) -> int:
    """Safe because the caller holds the write lock."""
    return int(tx.execute(_last_id(table)).scalar() or 0) + 1


@cache
def _last_id(table: Table) -> Select[Any]:
    return select(func.max(table.c.id))


def in_batches(items: Sequence[_Item]) -> Iterator[Sequence[_Item]]:
    """Slices short enough for one IN list."""
    return (items[start : start + _IDS_A_QUERY] for start in range(0, len(items), _IDS_A_QUERY))


def _copy(tx: Transaction, statement: str, rows: Sequence[Sequence[Any]]) -> None:
    import psycopg

    try:
        with tx.connection.cursor().copy(statement) as copy:
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:
        raise exc.DBAPIError.instance(statement, None, error, psycopg.Error) from error
