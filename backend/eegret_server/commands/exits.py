"""How a command ends when Eegret refuses: one message, no traceback."""

import sys

import typer

from eegret.errors import EegretError
from eegret_server.errors import UsageError


def run_app(app: typer.Typer) -> None:
    try:
        app()
    except EegretError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)
