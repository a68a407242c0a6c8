"""`eegret doctor`."""

from collections import Counter
from typing import Annotated

import typer

from eegret.wording import counted
from eegret_server.commands.options import Data


def doctor(
    data: Data = None,
    checksums: Annotated[
        bool, typer.Option("--checksums", help="Also read the stored files, which can take hours.")
    ] = False,
) -> None:
    """Check the install, the settings, the database, the workers and the files.

    It changes nothing, and exits with 1 if it finds a problem.
    """
    from eegret_server.doctor.examining import examine

    levels = Counter[str]()
    for check in examine(data, checksums=checksums):
        print(f"{check.level:8} {check.topic:9} {check.message}", flush=True)
        levels[check.level] += 1
    print(f"\n{counted(levels['problem'], 'problem')}, {counted(levels['warning'], 'warning')}.")
    raise typer.Exit(1 if levels["problem"] else 0)
