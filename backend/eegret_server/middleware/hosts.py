"""The names to which a server on loopback answers.

A web page can point a name of its own at 127.0.0.1, and the browser then lets it talk to this
server as if to its own. Only the Host header gives that away.
"""

from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from eegret_server.errors import RequestError
from eegret_server.settings import Settings


def check_host(settings: Settings, header: str) -> None:
    name = _host_name(f"//{header}")
    is_public = bool(name) and name == _host_name(settings.public_url or "")
    if _is_loopback(settings.host) and not (_is_loopback(name) or is_public):
        raise RequestError(
            f"This server does not answer to the name “{header[:100]}”. Open it as localhost. "
            "If it is behind a proxy, set EEGRET_PUBLIC_URL to the address that people use."
        )


def _host_name(url: str) -> str:
    with suppress(ValueError):
        return (urlsplit(url).hostname or "").removesuffix(".")
    return ""


def _is_loopback(name: str) -> bool:
    with suppress(ValueError):
        return ip_address(name).is_loopback
    return name.lower().rpartition(".")[2] == "localhost"
