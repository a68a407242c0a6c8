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
