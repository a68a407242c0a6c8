"""`eegret upload`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from eegret_server.errors import UsageError


def upload(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", readable=False, help="Recordings, folders or zips."),
    ],
    url: Annotated[str, typer.Option(help="The server's address, like http://127.0.0.1:8000.")],
    study: Annotated[str, typer.Option(metavar="ID", help="The id in the study's address.")],
    site: Annotated[str | None, typer.Option(metavar="NAME", help="Where they are from.")] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print a line of JSON for each recording.")
    ] = False,
) -> None:
    """Send recordings to a server. The API token is read from EEGRET_TOKEN."""
    from eegret_server.client.connection import Connection
    from eegret_server.client.sending import Sender

    token = os.environ.get("EEGRET_TOKEN", "").strip()
    if not (token.isascii() and token.isalnum()):
        raise UsageError(
            "Set EEGRET_TOKEN to an API token. Make one in the browser's account menu, "
            "or with `eegret token` on the server."
        )
    with Connection(url, token, study) as connection:
        if not Sender(connection, site=site, as_json=as_json).send(paths):
            raise typer.Exit(1)
