"""Signing in and out, passwords, and the first administrator."""

from contextlib import suppress

from pwdlib import PasswordHash
from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from eegret_server.accounts import credentials
from eegret_server.accounts.models import CredentialKind, CredentialRow, UserRow
from eegret_server.accounts.schemas import Caller, PasswordChange, SignIn, Token, User
from eegret_server.errors import ForbiddenError, NotSignedInError, UsageError
from eegret_server.store import Store

_argon2 = PasswordHash.recommended()


def find_user(store: Store, name: str | None = None) -> User:
    """The user of that name, or else the first administrator, who is made if there is none."""
    # Another process that is starting too may get there first.
    with suppress(IntegrityError), store.write() as session:
        if _first_admin(session) is None:
            session.add(UserRow(name="admin", is_admin=True))
    with store.read() as session:
        row = _first_admin(session) if name is None else _named(session, name)
        if row is None:
            raise UsageError(f"There is no user named “{name}”.")
        return describe_user(row)


def identify(store: Store, kind: CredentialKind, secret: str) -> Caller | None:
    with store.read() as session:
        credential = credentials.find(session, kind, secret)
        if credential is None:
            return None
        return Caller(**describe_user(credential.user).model_dump(), credential_id=credential.id)


def sign_in(store: Store, proof: SignIn) -> tuple[User, str]:
    """Return the user and the secret for their cookie."""
    user_id = None
    if proof.link is None:
        user_id = _check_password(store, proof.name or "", proof.password or "")
        if user_id is None:
            raise NotSignedInError("The name or the password is wrong.")
    with store.write() as session:
        user_id = user_id or credentials.spend(session, CredentialKind.LINK, proof.link or "")
        if user_id is None:
            raise NotSignedInError(
                "This sign-in link has been used or has expired. Sign in with your password, "
                "or get a new link by running `eegret reset-password` on the server."
            )
        cookie = credentials.issue(session, user_id, CredentialKind.COOKIE)
        return describe_user(session.get_one(UserRow, user_id)), cookie


def sign_out(store: Store, caller: Caller) -> None:
    """End the credential that the caller showed, be it a cookie or a token."""
    with store.write() as session:
        session.execute(delete(CredentialRow).where(CredentialRow.id == caller.credential_id))


def set_password(store: Store, caller: Caller, change: PasswordChange) -> None:
    """Set the password, and sign out the caller's other browsers."""
    if caller.has_password and not _check_password(
        store, caller.name, change.current_password or ""
    ):
        raise ForbiddenError("The current password is wrong.")
    password_hash = _argon2.hash(change.password)
    with store.write() as session:
        session.get_one(UserRow, caller.id).password_hash = password_hash
        credentials.revoke(
            session,
            caller.id,
            CredentialKind.COOKIE,
            CredentialKind.LINK,
            keep=caller.credential_id,
        )


def forget_password(store: Store, user: User) -> None:
    """Remove the password, cookies and API tokens, so that a link can start afresh."""
    with store.write() as session:
        session.get_one(UserRow, user.id).password_hash = None
        credentials.revoke(session, user.id, CredentialKind.COOKIE, CredentialKind.TOKEN)


def create_token(store: Store, user: User) -> Token:
    with store.write() as session:
        return Token(token=credentials.issue(session, user.id, CredentialKind.TOKEN))


def create_link(store: Store, user: User, base_url: str) -> str:
    """A sign-in link that works once, in place of any earlier one."""
    with store.write() as session:
        credentials.revoke(session, user.id, CredentialKind.LINK)
        secret = credentials.issue(session, user.id, CredentialKind.LINK)
    # A browser does not send the fragment, which keeps the secret out of logs.
    return f"{base_url}/sign-in#{secret}"


def _check_password(store: Store, name: str, password: str) -> str | None:
    """The user's id, if this is their password."""
    with store.read() as session:
        row = _named(session, name)
    if row is None or row.password_hash is None:
        _argon2.hash(password)  # Takes as long as a check, so the delay does not reveal names.
        return None
    return row.id if _argon2.verify(password, row.password_hash) else None


def _named(session: Session, name: str) -> UserRow | None:
    return session.scalar(select(UserRow).where(UserRow.name == _fold(name)))


def _first_admin(session: Session) -> UserRow | None:
    return session.scalar(select(UserRow).where(UserRow.is_admin).order_by(UserRow.id).limit(1))


def _fold(name: str) -> str:
    return name.strip().lower()


def describe_user(row: UserRow) -> User:
    return User(
        id=row.id, name=row.name, is_admin=row.is_admin, has_password=row.password_hash is not None
    )
