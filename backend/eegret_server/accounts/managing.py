"""What an administrator does to accounts. None is deleted, since signatures name them."""

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from eegret_server.accounts import credentials
from eegret_server.accounts.callers import Caller
from eegret_server.accounts.models import CredentialKind, UserRow
from eegret_server.accounts.schemas import Account, AccountChanges, Link, NewAccount
from eegret_server.audit.entries import record_account
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError, NotFoundError
from eegret_server.schemas import Items
from eegret_server.store import Store


def list_accounts(store: Store) -> Items[Account]:
    with store.read() as session:
        rows = session.scalars(select(UserRow).order_by(UserRow.name))
        return Items(items=[Account.model_validate(row) for row in rows])


def create_account(store: Store, caller: Caller, new: NewAccount, url: str) -> Link:
    with store.write() as session:
        user = add_user(session, caller, new.name, is_admin=new.is_admin)
        return Link(link=credentials.issue_link(session, user.id, url))


def add_user(session: Session, caller: Caller, name: str, *, is_admin: bool = False) -> UserRow:
    session.add(user := UserRow(name=name, is_admin=is_admin))
    try:
        session.flush()
    except IntegrityError:
        raise ConflictError(f"Someone has the name {name} already. Choose another.") from None
    record_account(session, caller.name, Event.ACCOUNT_MADE, user, "administrator" * is_admin)
    return user


def change_account(store: Store, caller: Caller, user_id: str, changes: AccountChanges) -> Account:
    with store.write() as session:
        # Two administrators who demote each other at once must not both succeed.
        active = select(UserRow.id).where(UserRow.is_admin, ~UserRow.disabled)
        admins = session.scalars(active.order_by(UserRow.id).with_for_update(key_share=True)).all()
        user, changed = _get(session, user_id), []
        if admins == [user.id] and (changes.disabled or changes.is_admin is False):
            raise ConflictError(f"{user.name} is the only administrator. Make another one first.")
        if changes.is_admin not in (None, user.is_admin):
            user.is_admin = not user.is_admin
            changed.append("administrator" if user.is_admin else "no administrator")
        if changes.disabled not in (None, user.disabled):
            user.disabled = not user.disabled
            changed.append("disabled" if user.disabled else "enabled")
            credentials.revoke(session, user.id, *CredentialKind)
        if changed:
            record_account(session, caller.name, Event.ACCOUNT_CHANGED, user, ", ".join(changed))
        return Account.model_validate(user)


def reset_password(store: Store, user_id: str, url: str, *, by: str | None = None) -> Link:
    """Remove the password, cookies and API tokens, and make a link with which to start afresh."""
    with store.write() as session:
        user = _get(session, user_id)
        if user.disabled:
            raise ConflictError(f"The account {user.name} is disabled. Enable it first.")
        user.password_hash = None
        credentials.revoke(session, user.id, *CredentialKind)
        record_account(session, by, Event.PASSWORD_RESET, user)
        return Link(link=credentials.issue_link(session, user.id, url))


def _get(session: Session, user_id: str) -> UserRow:
    if not (user := session.get(UserRow, user_id)):
        raise NotFoundError("There is no account with that id.")
    return user
