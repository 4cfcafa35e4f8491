"""Connections and transactions. Everything that differs between SQLite and PostgreSQL is here."""

import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import URL, Connection, DateTime, Table, create_engine, event, exc, func, make_url, select

from thermobase.errors import Conflict, Invalid, Unavailable
from thermobase.store import tables

Transaction = Connection
"""What the layers above pass back to the store's functions, and do nothing else with."""

_WRITE_WAIT_SECONDS = 120
_ADVISORY_LOCK = 0x7468_6572  # "ther"
_IDS_A_QUERY = 500
_Item = TypeVar("_Item")


def now() -> datetime:
    """The time as it is stored: UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def iso(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds") + "Z"


class Store:
    """One database."""

    def __init__(self, url: str, read_only: bool = False) -> None:
        parsed = _parse_url(url)
        self.name = parsed.set(query={}).render_as_string(hide_password=True)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self._read_only = read_only
        options: dict[str, Any] = {
            "pool_size": 5,
            "max_overflow": 15,
            "pool_timeout": 10,
            "hide_parameters": True,
        }
        if self.is_sqlite:
            try:
                Path(parsed.database or "").parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise Unavailable(f"The folder of {self.name} cannot be made: {error.strerror}.") from None
            arguments: dict[str, Any] = {"timeout": _WRITE_WAIT_SECONDS, "isolation_level": None}
            self._engine = create_engine(parsed, connect_args=arguments, **options)
            event.listen(self._engine, "connect", _configure_sqlite)
        else:
            arguments = {"connect_timeout": 3, "tcp_user_timeout": 10_000, "keepalives_idle": 10}
            arguments |= {"application_name": "thermobase", "client_encoding": "utf8"}
            arguments = {name: value for name, value in arguments.items() if name not in parsed.query}
            self._engine = create_engine(parsed, connect_args=arguments, pool_pre_ping=True, **options)

    def close(self) -> None:
        self._engine.dispose()

    def is_own_file(self, path: Path) -> bool:
        """Whether this is an SQLite database's file, or one of the two that SQLite keeps beside it."""
        own = Path(self._engine.url.database or "").resolve()
        return self.is_sqlite and str(path.resolve()) in (str(own), f"{own}-wal", f"{own}-shm")

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        """A transaction that sees one state of the database throughout."""
        with self._connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """A transaction that holds the head row, so that writers take turns and commit in revision order."""
        with self._writing() as connection:
            if not self.is_sqlite:
                connection.execute(select(tables.head).with_for_update())
            yield connection

    @contextmanager
    def change_schema(self, alone: bool = False) -> Iterator[Transaction]:
        """A transaction for changes to the schema. With `alone`, it refuses a database that is in use."""
        if alone:
            self._engine.dispose()
        try:
            with self._writing(alone) as connection:
                if not self.is_sqlite:
                    connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
                yield connection
        finally:
            if alone:
                self._engine.dispose()

    def is_read_only(self) -> bool:
        """By the setting, or because this is a hot standby or a read-only session."""
        if self._read_only or self.is_sqlite:
            return self._read_only
        with self._connect() as connection:
            return bool(connection.exec_driver_sql("SHOW transaction_read_only").scalar() == "on")

    @contextmanager
    def _writing(self, alone: bool = False) -> Iterator[Connection]:
        self.require_writable()
        with self._connect() as connection:
            if alone:
                self._claim(connection)
            elif self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{_WRITE_WAIT_SECONDS}s'")
            yield connection
            connection.commit()

    def require_writable(self) -> None:
        if self._read_only:
            raise Unavailable("This server is read-only. Send changes to one that can write.")

    def _claim(self, connection: Connection) -> None:
        in_use = Conflict(f"{self.name} is in use. Stop the servers and programs that have it open.")
        if self.is_sqlite:
            connection.exec_driver_sql("PRAGMA busy_timeout = 500")
            connection.exec_driver_sql("PRAGMA locking_mode = EXCLUSIVE")
            try:
                connection.exec_driver_sql("BEGIN EXCLUSIVE")
            except exc.OperationalError:
                raise in_use from None
            return
        others = (
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
            "AND pid <> pg_backend_pid() AND backend_type = 'client backend'"
        )
        for _ in range(5):  # a connection that has just closed lingers for a moment
            if not connection.exec_driver_sql(others).scalar():
                return
            connection.rollback()
            time.sleep(0.1)
        raise in_use

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except exc.TimeoutError:
            raise Unavailable("The database is busy.") from None
        except exc.DBAPIError as error:
            if getattr(error.orig, "sqlstate", None) == "25006":
                raise Unavailable("The database is read-only. Send changes to the primary.") from None
            lost = (
                isinstance(error, exc.OperationalError | exc.InterfaceError) or error.connection_invalidated
            )
            if lost or type(error) is exc.DatabaseError:
                cause = str(error.orig).strip().split("\n")[0]
                raise DatabaseDown(f"{self.name}: {cause}") from None
            raise


class DatabaseDown(Unavailable):
    """`cause` names the database, so it is for the operator and stays out of problem documents."""

    def __init__(self, cause: str) -> None:
        super().__init__("The database cannot be used at the moment.")
        self.cause = cause

    def __str__(self) -> str:
        return f"The database cannot be used. {self.cause}"


def insert_rows(tx: Transaction, table: Table, rows: Sequence[Sequence[Any]]) -> None:
    """Insert many rows, each with a value for every column in the table's order."""
    if not rows:
        return
    quote = tx.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(quote(column.name) for column in table.columns)})"
    if any(isinstance(column.type, DateTime) for column in table.columns):
        tx.execute(table.insert(), [dict(zip(table.columns.keys(), row, strict=True)) for row in rows])
    elif tx.dialect.name == "sqlite":
        marks = ", ".join("?" * len(table.columns))
        tx.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", [tuple(row) for row in rows])
    else:
        _copy(tx, f"COPY {target} FROM STDIN", rows)


def next_id(tx: Transaction, table: Table) -> int:
    """Safe because the caller holds the write lock."""
    return int(tx.execute(select(func.max(table.c.id))).scalar() or 0) + 1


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


def _parse_url(url: str) -> URL:
    try:
        parsed = make_url(url if "://" in url else f"sqlite:///{url}")
    except (exc.ArgumentError, ValueError):
        raise Invalid("The database URL cannot be read. It looks like postgresql://user@host/name.") from None
    if parsed.get_backend_name() in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed.get_backend_name() != "sqlite":
        raise Invalid(f"The database must be SQLite or PostgreSQL, not {parsed.get_backend_name()}.")
    if parsed.database in (None, "", ":memory:"):
        raise Invalid("An SQLite database needs a file: sqlite:///path/to/thermobase.sqlite.")
    return parsed.set(drivername="sqlite")


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for attempt in range(200, -1, -1):  # switching to WAL does not wait for a lock as other statements do
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            if not attempt or "locked" not in str(error):
                raise
            time.sleep(0.05)
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
