"""A person's API tokens."""

from sqlalchemy import Select, select

from eegret_server.accounts import credentials
from eegret_server.accounts.callers import Caller
from eegret_server.accounts.models import CredentialKind, CredentialRow, UserRow
from eegret_server.accounts.schemas import Token, TokenSummary
from eegret_server.audit.entries import record_account
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError, NotFoundError
from eegret_server.schemas import Items
from eegret_server.store import Store


def create_token(
    store: Store, user_id: str, *, label: str | None = None, by: str | None = None
) -> Token:
    with store.write() as session:
        user = session.get_one(UserRow, user_id)
        if user.disabled:
            raise ConflictError(f"The account {user.name} is disabled. Enable it first.")
        record_account(session, by, Event.TOKEN_MADE, user, label or "")
        return Token(token=credentials.issue(session, user_id, CredentialKind.TOKEN, label))


def list_tokens(store: Store, caller: Caller) -> Items[TokenSummary]:
    with store.read() as session:
        rows = session.scalars(_own(caller).order_by(CredentialRow.id))
        return Items(items=[TokenSummary.model_validate(row) for row in rows])


def revoke_token(store: Store, caller: Caller, token_id: str) -> None:
    with store.write() as session:
        if not (row := session.scalar(_own(caller).where(CredentialRow.id == token_id))):
            raise NotFoundError("You have no token with that id.")
        record_account(session, caller.name, Event.TOKEN_REVOKED, row.user, row.label or "")
        session.delete(row)


def _own(caller: Caller) -> Select[CredentialRow]:
    return select(CredentialRow).where(
        CredentialRow.user_id == caller.id, CredentialRow.kind == CredentialKind.TOKEN
    )
