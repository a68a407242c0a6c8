"""What holds for every request: a bounded body, and the response's standing headers."""

from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from eegret_server.protocol import API, TUS_VERSION

MAX_BODY_BYTES = 8 * 10**6


def _is_tus(scope: Scope) -> bool:
    return bool(scope["path"].startswith(f"{API}/uploads/"))


@dataclass
class LimitBody:
    """Bound the bodies that are read into memory. FastAPI's own limit answers in plain text."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > MAX_BODY_BYTES:
                raise HTTPException(413, f"The request is over {MAX_BODY_BYTES // 10**6} MB.")
            return message

        bounded = scope["type"] == "http" and not _is_tus(scope)
        await self.app(scope, receive_within_limit if bounded else receive, send)


@dataclass
class AddHeaders:
    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                # A cached answer would hide an override; a cached page, an upgrade.
                is_api = scope["path"].startswith(API)
                headers["Cache-Control"] = "no-store" if is_api else "no-cache"
                headers["X-Content-Type-Options"] = "nosniff"
                headers["X-Frame-Options"] = "DENY"
                headers["Referrer-Policy"] = "same-origin"
                if _is_tus(scope):
                    headers["Tus-Resumable"] = TUS_VERSION
            await send(message)

        await self.app(scope, receive, send_with_headers)
