"""Who is calling. A route that takes `SignedIn` answers only to a known user."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import APIKeyCookie, HTTPAuthorizationCredentials, HTTPBearer

from eegret_server.accounts import service
from eegret_server.accounts.models import CredentialKind
from eegret_server.accounts.schemas import Caller
from eegret_server.dependencies import AppStore
from eegret_server.errors import ForbiddenError, NotSignedInError

COOKIE = "eegret_session"

_bearer = HTTPBearer(auto_error=False, scheme_name="token")
_cookie = APIKeyCookie(name=COOKIE, auto_error=False, scheme_name="cookie")


def signed_in(
    request: Request,
    store: AppStore,
    bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
    cookie: Annotated[str | None, Depends(_cookie)],
) -> Caller:
    if bearer is not None:
        caller = service.identify(store, CredentialKind.TOKEN, bearer.credentials)
        if caller is None:
            raise NotSignedInError("This server does not know that API token.")
        return caller

    caller = service.identify(store, CredentialKind.COOKIE, cookie) if cookie else None
    if caller is None:
        raise NotSignedInError("Sign in first, or send an API token.")
    # Another site's page can make a browser send the cookie, but not this header.
    changes = request.method not in ("GET", "HEAD", "OPTIONS")
    if changes and request.headers.get("X-Requested-With") != "eegret":
        raise ForbiddenError("With the cookie, a change needs the header X-Requested-With: eegret.")
    return caller


SignedIn = Annotated[Caller, Depends(signed_in)]
