"""`eegret cache`."""

from typing import Annotated

import typer

from eegret.errors import EegretError
from eegret_server.commands.run_inputs import as_usage


def cache(
    clear: Annotated[bool, typer.Option("--clear", help="Delete all that it holds.")] = False,
) -> None:
    """Show where `eegret run` keeps the results of steps, and how much, or clear it."""
    from eegret.caching import Cache

    with as_usage():
        own = Cache.default()
    if clear:
        before = own.size()
        own.clear()
        typer.echo(f"Deleted {_size(before - own.size())}.")
    typer.echo(f"{own.folder}: {_size(own.size())} of at most {_size(own.limit_bytes)}")
    if clear and own.size():
        raise EegretError("Some files are in use or protected. Try again once no run is going.")
    if own.size():
        typer.echo("It holds participants' signals. `eegret cache --clear` deletes them.")


def _size(n_bytes: int) -> str:
    return f"{n_bytes / 1e9:.1f} GB" if n_bytes >= 1e9 else f"{n_bytes / 1e6:.1f} MB"
