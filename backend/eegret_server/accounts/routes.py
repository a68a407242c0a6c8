from fastapi import APIRouter, Request, Response

from eegret_server.accounts import service
from eegret_server.accounts.access import COOKIE, SignedIn
from eegret_server.accounts.credentials import COOKIE_LIFETIME
from eegret_server.accounts.schemas import PasswordChange, SignIn, Token, User
from eegret_server.dependencies import AppStore

router = APIRouter(tags=["accounts"])


@router.post("/session")
def sign_in(store: AppStore, proof: SignIn, request: Request, response: Response) -> User:
    """Sign in and set the cookie."""
    user, cookie = service.sign_in(store, proof)
    response.set_cookie(
        COOKIE,
        cookie,
        max_age=int(COOKIE_LIFETIME.total_seconds()),
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )
    return user


@router.get("/session")
def get_session(caller: SignedIn) -> User:
    return caller


@router.delete("/session", status_code=204)
def sign_out(store: AppStore, caller: SignedIn, response: Response) -> None:
    """End the cookie or the token that this request shows."""
    service.sign_out(store, caller)
    response.delete_cookie(COOKIE)


@router.put("/account/password", status_code=204)
def set_password(store: AppStore, caller: SignedIn, change: PasswordChange) -> None:
    """Set a password. Changing one needs the current one."""
    service.set_password(store, caller, change)


@router.post("/account/tokens", status_code=201)
def create_token(store: AppStore, caller: SignedIn) -> Token:
    """Make an API token. It is shown only this once."""
    return service.create_token(store, caller)
