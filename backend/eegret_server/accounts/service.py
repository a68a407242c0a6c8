"""Signing in and out, passwords, and the first administrator."""

from contextlib import suppress
from threading import Semaphore

from pwdlib import PasswordHash
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from eegret_server.accounts import credentials
from eegret_server.accounts.callers import Caller, caller_of
from eegret_server.accounts.models import CredentialKind, UserRow
from eegret_server.accounts.schemas import PasswordChange, SignIn, User, fold
from eegret_server.accounts.throttling import guessing
from eegret_server.audit.entries import record_account
from eegret_server.audit.models import Event
from eegret_server.errors import ForbiddenError, NotSignedInError, UsageError
from eegret_server.store import Store

_argon2 = PasswordHash.recommended()
# Each check takes 64 MB, and anyone may ask for one.
_checking = Semaphore(4)


def find_user(store: Store, name: str | None = None) -> User:
    """The user of that name, or else the first administrator, who is made if there is none."""
    # Another process that is starting too may get there first.
    with suppress(IntegrityError), store.write() as session:
        if _first_admin(session) is None:
            session.add(UserRow(name="admin", is_admin=True))
    with store.read() as session:
        row = _first_admin(session) if name is None else named(session, name)
        if row is None:
            raise UsageError(f"There is no user named “{name}”.")
        return User.model_validate(row)


def get_user(store: Store, caller: Caller) -> User:
    with store.read() as session:
        return User.model_validate(session.get_one(UserRow, caller.id))


def identify(store: Store, kind: CredentialKind, secret: str) -> Caller | None:
    with store.read() as session:
        credential = credentials.find(session, kind, secret)
        return caller_of(session, credential) if credential else None


def sign_in(store: Store, proof: SignIn, address: str) -> tuple[User, str]:
    """Return the user and the secret for their cookie."""
    user_id = None
    if proof.link is None:
        with guessing(store, name := fold(proof.name or ""), address):
            if not (user_id := _check_password(store, name, proof.password or "")):
                raise NotSignedInError("The name or the password is wrong.")
    with store.write() as session:
        user_id = user_id or credentials.spend(session, CredentialKind.LINK, proof.link or "")
        if user_id is None:
            raise NotSignedInError(
                "This sign-in link has been used or has expired. Sign in with your password, or "
                "ask whoever sent it for a new one. On the server, `eegret reset-password` makes "
                "one."
            )
        user = session.get_one(UserRow, user_id)
        if user.disabled:
            raise ForbiddenError("This account is disabled. An administrator can enable it.")
        user.has_signed_in = True
        return User.model_validate(user), credentials.issue(session, user_id, CredentialKind.COOKIE)


def sign_out(store: Store, caller: Caller) -> None:
    """End the credential that the caller showed, be it a cookie or a token."""
    with store.write() as session:
        if row := credentials.get(session, caller.credential_id):
            if row.kind == CredentialKind.TOKEN:
                record_account(session, caller.name, Event.TOKEN_REVOKED, row.user, row.label or "")
            session.delete(row)


def set_password(store: Store, caller: Caller, change: PasswordChange, address: str) -> None:
    """Set the password, and sign out the caller's other browsers."""
    if get_user(store, caller).has_password:
        with guessing(store, caller.name, address):
            if not _check_password(store, caller.name, change.current_password or ""):
                raise ForbiddenError("The current password is wrong.")
    password_hash = _argon2.hash(change.password)
    with store.write() as session:
        user = session.get_one(UserRow, caller.id)
        user.password_hash, user.has_signed_in = password_hash, True
        kinds = CredentialKind.COOKIE, CredentialKind.LINK
        credentials.revoke(session, caller.id, *kinds, keep=caller.credential_id)
        record_account(session, caller.name, Event.PASSWORD_SET, user)


def create_link(store: Store, user: User, url: str) -> str:
    with store.write() as session:
        return credentials.issue_link(session, user.id, url)


def named(session: Session, name: str) -> UserRow | None:
    return session.scalar(select(UserRow).where(UserRow.name == fold(name)))


def _check_password(store: Store, name: str, password: str) -> str | None:
    """The user's id, if this is their password."""
    with store.read() as session:
        row = named(session, name)
    with _checking:
        if row is None or row.password_hash is None:
            _argon2.hash(password)  # As long as a check, so that the delay does not reveal names.
            return None
        return row.id if _argon2.verify(password, row.password_hash) else None


def _first_admin(session: Session) -> UserRow | None:
    admins = select(UserRow).where(UserRow.is_admin, ~UserRow.disabled)
    return session.scalar(admins.order_by(UserRow.id).limit(1))
