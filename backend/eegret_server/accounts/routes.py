from fastapi import APIRouter, Request, Response

from eegret_server.accounts import managing, service, tokens
from eegret_server.accounts.access import COOKIE, Administering, SignedIn
from eegret_server.accounts.credentials import COOKIE_LIFETIME
from eegret_server.accounts.schemas import (
    Account,
    AccountChanges,
    Link,
    NewAccount,
    NewToken,
    PasswordChange,
    SignIn,
    Token,
    TokenSummary,
    User,
)
from eegret_server.dependencies import AppStore, ClientAddress, ServerUrl
from eegret_server.schemas import Items, Text

router = APIRouter(tags=["accounts"])
_NO_LABEL = NewToken()


@router.post("/session")
def sign_in(
    store: AppStore, proof: SignIn, address: ClientAddress, request: Request, response: Response
) -> User:
    """Sign in and set the cookie. After several wrong passwords, it answers 429 for a while."""
    request.app.state.rates.of_sign_ins.count(address)
    user, cookie = service.sign_in(store, proof, address)
    response.set_cookie(
        COOKIE,
        cookie,
        max_age=int(COOKIE_LIFETIME.total_seconds()),
        httponly=True,
        samesite="lax",
        secure=_uses_tls(request, store.settings.public_url),
    )
    return user


def _uses_tls(request: Request, public_url: str | None) -> bool:
    """A proxy may not say so, or not be trusted to. A browser tells where its page came from."""
    page = request.headers.get("Origin") or public_url or ""
    return request.url.scheme == "https" or page.startswith("https://")


@router.get("/session")
def get_session(store: AppStore, caller: SignedIn) -> User:
    return service.get_user(store, caller)


@router.delete("/session", status_code=204)
def sign_out(store: AppStore, caller: SignedIn, response: Response) -> None:
    """End the cookie or the token that this request shows."""
    service.sign_out(store, caller)
    response.delete_cookie(COOKIE)


@router.put("/account/password", status_code=204)
def set_password(
    store: AppStore, caller: SignedIn, change: PasswordChange, address: ClientAddress
) -> None:
    """Set a password. Changing one needs the current one."""
    service.set_password(store, caller, change, address)


@router.post("/account/tokens", status_code=201)
def create_token(store: AppStore, caller: SignedIn, new: NewToken = _NO_LABEL) -> Token:
    """Make an API token. It is shown only this once."""
    return tokens.create_token(store, caller.id, label=new.label, by=caller.name)


@router.get("/account/tokens")
def list_tokens(store: AppStore, caller: SignedIn) -> Items[TokenSummary]:
    return tokens.list_tokens(store, caller)


@router.delete("/account/tokens/{token_id}", status_code=204)
def revoke_token(store: AppStore, caller: SignedIn, token_id: Text) -> None:
    tokens.revoke_token(store, caller, token_id)


@router.get("/users")
def list_accounts(store: AppStore, caller: Administering) -> Items[Account]:
    return managing.list_accounts(store)


@router.post("/users", status_code=201)
def create_account(store: AppStore, caller: Administering, new: NewAccount, url: ServerUrl) -> Link:
    """Make an account that belongs to no study yet."""
    return managing.create_account(store, caller, new, url)


@router.patch("/users/{user_id}")
def change_account(
    store: AppStore, caller: Administering, user_id: Text, changes: AccountChanges
) -> Account:
    return managing.change_account(store, caller, user_id, changes)


@router.post("/users/{user_id}/reset", status_code=201)
def reset_password(store: AppStore, caller: Administering, user_id: Text, url: ServerUrl) -> Link:
    """Remove the account's password, cookies and API tokens."""
    return managing.reset_password(store, user_id, url, by=caller.name)
