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
    wait: Annotated[
        bool, typer.Option("--wait", help="Wait for the cleaning, and print what to fix next time.")
    ] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Keep sending these folders' new recordings.")
    ] = False,
    settle: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", min=0.1, help="With --watch: how long files must stand still."
        ),
    ] = 10,
) -> None:
    """Send recordings to a server. The API token is read from EEGRET_TOKEN."""
    from eegret_server.client.connection import Connection
    from eegret_server.client.sending import Sender
    from eegret_server.client.terminal import Terminal

    token = os.environ.get("EEGRET_TOKEN", "").strip()
    if not (token.isascii() and token.isalnum()):
        raise UsageError(
            "Set EEGRET_TOKEN to an API token. Make one in the browser's account menu, "
            "or with `eegret token` on the server."
        )
    if site is not None and not 0 < len(site.strip()) <= 200:
        raise UsageError("--site takes a name of up to 200 characters.")
    terminal = Terminal(as_json=as_json)
    connection = Connection(url, token, study, remark=terminal.remark, patient=watch)
    sender = Sender(connection, terminal, site)
    if watch:
        from eegret_server.client.watching import watch_folders

        watch_folders(paths, connection, sender, terminal, settle_s=settle)
        return

    with connection:
        recordings = sender.send(paths)
        is_done = bool(recordings) and not terminal.n_failures
        if not recordings:
            terminal.remark("No recording was made.")
        elif wait:
            from eegret_server.client.waiting import Waiter

            waiter = Waiter(connection, terminal)
            waiter.awaited |= recordings
            waiter.wait()
            is_done &= waiter.all_ready
    if not is_done:
        raise typer.Exit(1)
