"""Who is calling. Each route takes one of the callers below, which says whom it is for.

`studies.access.get_visible` holds the caller to that, since only a row tells its study.
"""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import APIKeyCookie, HTTPBearer
from fastapi.security.utils import get_authorization_scheme_param

from eegret_server.accounts import service
from eegret_server.accounts.callers import Caller
from eegret_server.accounts.models import CredentialKind
from eegret_server.errors import ForbiddenError, NotSignedInError
from eegret_server.members.models import Role

COOKIE = "eegret_session"

_bearer = HTTPBearer(auto_error=False, scheme_name="token")
_cookie = APIKeyCookie(name=COOKIE, auto_error=False, scheme_name="cookie")


def authenticate(request: Request) -> Caller:
    """The caller, who is looked up and counted once a request."""
    caller: Caller | None = getattr(request.state, "caller", None)
    if caller is None:
        caller = request.state.caller = _identify(request)
        request.app.state.rates.of_person.count(caller.id)
    return caller


def _identify(request: Request) -> Caller:
    store = request.app.state.store
    scheme, token = get_authorization_scheme_param(request.headers.get("Authorization"))
    if scheme.lower() == "bearer" and token:
        caller = service.identify(store, CredentialKind.TOKEN, token)
        if caller is None:
            raise NotSignedInError("This server does not know that API token.")
        return caller

    cookie = request.cookies.get(COOKIE)
    caller = service.identify(store, CredentialKind.COOKIE, cookie) if cookie else None
    if caller is None:
        raise NotSignedInError("Sign in first, or send an API token.")
    # Another site's page can make a browser send the cookie, but not this header.
    changes = request.method not in ("GET", "HEAD", "OPTIONS")
    if changes and request.headers.get("X-Requested-With") != "eegret":
        raise ForbiddenError("With the cookie, a change needs the header X-Requested-With: eegret.")
    return caller


def signed_in(
    request: Request,
    bearer: Annotated[object, Depends(_bearer)],
    cookie: Annotated[object, Depends(_cookie)],
) -> Caller:
    """`bearer` and `cookie` put the two ways to sign in into the schema."""
    return authenticate(request)


SignedIn = Annotated[Caller, Depends(signed_in)]
"""For a route that opens no study's row."""


def _admitting(*roles: Role) -> Callable[[Caller], Awaitable[Caller]]:
    async def admit(caller: SignedIn) -> Caller:
        return replace(caller, admitted=(Role.COORDINATOR, *roles))

    return admit


async def _administrator(caller: SignedIn) -> Caller:
    if not caller.is_admin:
        raise ForbiddenError("Only an administrator of this server can do that.")
    return caller


Administering = Annotated[Caller, Depends(_administrator)]
Coordinating = Annotated[Caller, Depends(_admitting())]
Uploading = Annotated[Caller, Depends(_admitting(Role.UPLOADER))]
Reviewing = Annotated[Caller, Depends(_admitting(Role.REVIEWER))]
Viewing = Annotated[Caller, Depends(_admitting(Role.VIEWER))]
Overseeing = Annotated[Caller, Depends(_admitting(Role.REVIEWER, Role.VIEWER))]
"""Those who see every site."""
AnyMember = Annotated[Caller, Depends(_admitting(Role.REVIEWER, Role.VIEWER, Role.UPLOADER))]
