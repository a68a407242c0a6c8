"""`eegret serve`."""

from typing import Annotated

import typer

from eegret_server.commands.options import Data, Port


def serve(
    data: Data = None,
    host: Annotated[
        str | None,
        typer.Option(show_default="127.0.0.1", help="0.0.0.0 lets other computers connect."),
    ] = None,
    port: Port = None,
) -> None:
    """Start the web application, with a worker that cleans what is uploaded."""
    from eegret_server import serving
    from eegret_server.settings import load_settings

    serving.serve(load_settings(data=data, host=host, port=port))
