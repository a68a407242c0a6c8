"""The headers that every response has."""

from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from eegret_server.protocol import API, TUS_PATH, TUS_VERSION

_NOTHING = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_PAGE_POLICY = "; ".join(
    [
        _NOTHING,
        # The uploader's SHA-256 is WebAssembly. This allows no `eval`.
        "script-src 'self' 'wasm-unsafe-eval'",
        # Mantine and Plotly write style elements, and Plotly takes no nonce.
        "style-src 'self' 'unsafe-inline'",
        # Plotly draws heat maps, and saves a PNG, through such addresses.
        "img-src 'self' data: blob:",
        "connect-src 'self'",
    ]
)


def standing_headers(path: str) -> dict[str, str]:
    is_api = path.startswith(API)
    headers = {
        # A cached answer would hide an override; a cached page, an upgrade.
        "Cache-Control": "no-store" if is_api else "no-cache",
        # Reports leave the API as downloads, with a policy of their own inside.
        "Content-Security-Policy": _NOTHING if is_api else _PAGE_POLICY,
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
        "Referrer-Policy": "same-origin",
    }
    return headers | ({"Tus-Resumable": TUS_VERSION} if path.startswith(TUS_PATH) else {})


@dataclass
class AddHeaders:
    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(standing_headers(scope["path"]))
            await send(message)

        await self.app(scope, receive, send_with_headers)
