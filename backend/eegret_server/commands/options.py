"""Options that several commands share. Left out, each falls back on `Settings`."""

from pathlib import Path
from typing import Annotated

import typer

Data = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        file_okay=False,
        show_default="EEGRET_DATA, or ./eegret-data",
        help="Where the database and the recordings are kept.",
    ),
]
Port = Annotated[
    int | None, typer.Option(min=0, max=65535, show_default="8000", help="0 picks a free one.")
]
