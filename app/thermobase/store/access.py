"""Accounts, the hashes of tokens and sign-ins, and the log of who did what."""

from datetime import timedelta

from sqlalchemy import ColumnElement, bindparam, delete, select, update
from typing_extensions import TypedDict

from thermobase.store import tables as t
from thermobase.store.engine import Transaction, insert_rows, iso, next_id, now
from thermobase.store.ledger import MAX_ID
from thermobase.store.records import Token

_ACCOUNT = select(t.accounts.c.id).where(t.accounts.c.name == bindparam("name"))


class LogEntry(TypedDict):
    id: int
    created_at: str
    author: str
    action: str
    detail: str


def account_id(tx: Transaction, name: str) -> int:
    """The account's id; it is created if it is new."""
    found = tx.execute(_ACCOUNT, {"name": name}).scalar()
    if found is None:
        found = next_id(tx, t.accounts)
        insert_rows(tx, t.accounts, [(found, name, now())])
    return int(found)


def add_token(tx: Transaction, name: str, role: str, hash: str) -> Token:
    id, moment = next_id(tx, t.tokens), now()
    insert_rows(tx, t.tokens, [(id, account_id(tx, name), role, hash, moment, None)])
    return Token(id, name, role, iso(moment), None)


def tokens(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Token]:
    k = t.tokens.c
    query = select(k.id, t.accounts.c.name, k.role, k.created_at, k.revoked_at).join_from(
        t.tokens, t.accounts
    )
    return [
        Token(id, name, role, iso(created), revoked and iso(revoked))
        for id, name, role, created, revoked in tx.execute(query.where(*conditions).order_by(k.id))
    ]


def live_token(tx: Transaction, hash: str) -> Token | None:
    return next(iter(tokens(tx, t.tokens.c.hash == hash, t.tokens.c.revoked_at.is_(None))), None)


def revoke_token(tx: Transaction, id: int) -> None:
    tx.execute(
        update(t.tokens).where(t.tokens.c.id == id, t.tokens.c.revoked_at.is_(None)).values(revoked_at=now())
    )
    tx.execute(delete(t.sessions).where(t.sessions.c.token_id == id))


def add_session(tx: Transaction, hash: str, token: int, hours: float) -> None:
    tx.execute(delete(t.sessions).where(t.sessions.c.expires_at < now()))
    insert_rows(tx, t.sessions, [(hash, token, now() + timedelta(hours=hours))])


def session_token(tx: Transaction, hash: str) -> Token | None:
    """The token behind a sign-in, if neither has ended."""
    signed_in = select(t.sessions.c.token_id).where(
        t.sessions.c.hash == hash, t.sessions.c.expires_at > now()
    )
    return next(iter(tokens(tx, t.tokens.c.id.in_(signed_in), t.tokens.c.revoked_at.is_(None))), None)


def end_session(tx: Transaction, hash: str) -> None:
    tx.execute(delete(t.sessions).where(t.sessions.c.hash == hash))


def add_log(tx: Transaction, account: int, action: str, detail: str) -> None:
    insert_rows(tx, t.log, [(next_id(tx, t.log), now(), account, action, detail)])


def latest_log_id(tx: Transaction) -> int:
    return next_id(tx, t.log) - 1


def log_entries(tx: Transaction, limit: int, offset: int) -> list[LogEntry]:
    """Newest first."""
    g = t.log.c
    query = select(g.id, g.created_at, t.accounts.c.name, g.action, g.detail).join_from(t.log, t.accounts)
    return [
        {"id": id, "created_at": iso(moment), "author": name, "action": action, "detail": detail}
        for id, moment, name, action, detail in tx.execute(
            query.order_by(g.id.desc()).limit(limit).offset(min(offset, MAX_ID))
        )
    ]
