"""Refusals that come before a body is read. FastAPI would read it before asking who calls."""

from dataclasses import dataclass

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from eegret_server import problems
from eegret_server.accounts.access import authenticate
from eegret_server.middleware.hosts import check_host
from eegret_server.protocol import API, TUS_PATH

MAX_BODY_BYTES = 8 * 10**6
MAX_SIGN_IN_BYTES = 50_000


@dataclass
class Admit:
    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self.app
        if scope["type"] == "http":
            try:
                receive = await _admit(Request(scope), receive)
            except problems.FORESEEN as error:
                app = problems.answer(error)
        await app(scope, receive, send)


async def _admit(request: Request, receive: Receive) -> Receive:
    check_host(request.app.state.store.settings, request.headers.get("Host", ""))
    path = request.scope["path"]
    length = int(request.headers.get("Content-Length", 0))
    has_body = length > 0 or "Transfer-Encoding" in request.headers
    # A file's bytes are bounded by its announced size, and its route streams them itself.
    if not has_body or (request.method == "PATCH" and path.startswith(TUS_PATH)):
        return receive

    is_sign_in = path == f"{API}/session"
    most = MAX_SIGN_IN_BYTES if is_sign_in else MAX_BODY_BYTES
    _check_size(length, most)
    if not is_sign_in:
        await run_in_threadpool(authenticate, request)
    received = 0

    async def receive_within_limit() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        _check_size(received, most)
        return message

    return receive_within_limit


def _check_size(n_bytes: int, most: int) -> None:
    if n_bytes > most:
        # FastAPI turns any other error in reading a body into a 400.
        raise HTTPException(413, f"The request is over {most / 10**6:g} MB. Send less at once.")
