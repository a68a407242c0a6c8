"""Cookies, API tokens and sign-in links: one kind of secret with three lifetimes."""

import hashlib
import secrets
from datetime import timedelta

from sqlalchemy import ColumnElement, and_, delete, or_, select
from sqlalchemy.orm import Session

from eegret_server.accounts.models import CredentialKind, CredentialRow
from eegret_server.database.columns import now

COOKIE_LIFETIME = timedelta(days=14)
_LIFETIMES = {CredentialKind.COOKIE: COOKIE_LIFETIME, CredentialKind.LINK: timedelta(days=7)}


def issue(session: Session, user_id: str, kind: CredentialKind, label: str | None = None) -> str:
    """Make a credential and return its secret, which cannot be recovered later."""
    session.execute(
        delete(CredentialRow).where(
            CredentialRow.user_id == user_id, CredentialRow.expires_at < now()
        )
    )
    secret = secrets.token_hex(32)
    expires_at = now() + _LIFETIMES[kind] if kind in _LIFETIMES else None
    session.add(
        CredentialRow(
            user_id=user_id, kind=kind, digest=_digest(secret), label=label, expires_at=expires_at
        )
    )
    return secret


def issue_link(session: Session, user_id: str, url: str) -> str:
    """A sign-in link that works once, in place of any earlier one. `url` is the server's."""
    revoke(session, user_id, CredentialKind.LINK)
    # A browser does not send the fragment, which keeps the secret out of logs.
    return f"{url}/sign-in#{issue(session, user_id, CredentialKind.LINK)}"


def find(session: Session, kind: CredentialKind, secret: str) -> CredentialRow | None:
    return session.scalar(select(CredentialRow).where(_matches(kind, secret)))


def spend(session: Session, kind: CredentialKind, secret: str) -> str | None:
    """Delete a credential and return its user's id. Of two callers at once, one gets None."""
    return session.scalar(
        delete(CredentialRow).where(_matches(kind, secret)).returning(CredentialRow.user_id)
    )


def get(session: Session, credential_id: str) -> CredentialRow | None:
    return session.scalar(
        select(CredentialRow).where(CredentialRow.id == credential_id, _is_valid())
    )


def revoke(session: Session, user_id: str, *kinds: CredentialKind, keep: str | None = None) -> None:
    """Delete a user's credentials of these kinds, but for the one whose id is `keep`."""
    session.execute(
        delete(CredentialRow).where(
            CredentialRow.user_id == user_id,
            CredentialRow.kind.in_(kinds),
            CredentialRow.id != keep,
        )
    )


def _matches(kind: CredentialKind, secret: str) -> ColumnElement[bool]:
    return and_(CredentialRow.kind == kind, CredentialRow.digest == _digest(secret), _is_valid())


def _is_valid() -> ColumnElement[bool]:
    unexpired = or_(CredentialRow.expires_at.is_(None), CredentialRow.expires_at > now())
    return and_(unexpired, CredentialRow.user.has(disabled=False))


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so they need no salt and no slow hash.
    return hashlib.sha256(secret.encode()).hexdigest()
