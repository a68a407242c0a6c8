"""`eegret backup` and `eegret restore`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from eegret.errors import EegretError
from eegret.wording import counted
from eegret_server.commands.options import Data


def backup(
    folder: Annotated[Path, typer.Argument(help="A new folder, best on another disk.")],
    data: Data = None,
    link_to: Annotated[
        Path | None,
        typer.Option(
            metavar="BACKUP",
            help="An earlier backup on the same disk. Unchanged files are shared, not copied.",
        ),
    ] = None,
) -> None:
    """Copy the database and all its files. The server may go on running."""
    from rich.filesize import decimal

    from eegret_server.backup.taking import back_up
    from eegret_server.settings import load_settings

    settings = load_settings(data=data)
    with _progress("Copying") as advance:
        manifest = back_up(settings, folder, earlier=link_to, progress=advance)
    files = f"{counted(len(manifest.files), 'file')}, {decimal(manifest.n_bytes)}"
    print(f"Backed up {settings.data} to {folder}: {files}.")
    if link_to:
        n_shared = sum((folder / path).stat().st_nlink > 1 for path in manifest.files)
        hint = "" if n_shared else " Sharing needs both on one disk that has hard links."
        print(f"It shares {counted(n_shared, 'file')} with {link_to}.{hint}")
    if manifest.faults:
        print(*manifest.faults, sep="\n", file=sys.stderr)
        raise EegretError(
            "Those files are damaged in the data directory, and so in this backup. Keep your "
            "earlier backups, and copy the files back from one of them."
        )


def restore(
    folder: Annotated[Path, typer.Argument(help="A folder that `eegret backup` made.")],
    data: Data = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only check the backup against its checksums.")
    ] = False,
    skip_damaged: Annotated[
        bool, typer.Option("--skip-damaged", help="Restore what is sound of a damaged backup.")
    ] = False,
) -> None:
    """Make a new data directory from a backup.

    With EEGRET_DATABASE_URL, the rows go to that database, which must be empty.
    """
    from eegret_server.backup import restoring
    from eegret_server.backup.manifests import read_manifest
    from eegret_server.database.pairing import database_name
    from eegret_server.settings import load_settings

    manifest = read_manifest(folder)
    what = f"the backup of {manifest.taken_at:%Y-%m-%d %H:%M} UTC"
    if check:
        with _progress("Checking", manifest.n_bytes) as advance:
            damaged = restoring.damaged_files(folder, manifest, advance)
        n_sound = len(manifest.files) - len(damaged)
        print(f"In {what}, {n_sound} of {len(manifest.files)} files have their checksums.")
    else:
        settings = load_settings(data=data)
        with _progress("Restoring", manifest.n_bytes) as advance:
            damaged = restoring.restore(
                folder, settings, skip_damaged=skip_damaged, progress=advance
            )
        print(f"Restored {what} to {settings.data}, with its rows in {database_name(settings)}.")
        print("Anyone who has withdrawn since then is back in it. Withdraw them again.")
    faults = [f"{path} is damaged or missing in the backup." for path in damaged]
    faults += [f"When the backup was taken: {fault}" for fault in manifest.faults]
    if faults:
        print(*faults, sep="\n", file=sys.stderr)
        raise EegretError("Look for those files in another backup, under the same paths.")


@contextmanager
def _progress(activity: str, n_bytes: int | None = None) -> Iterator[Callable[[int], None]]:
    from rich.progress import BarColumn, DownloadColumn, Progress, TransferSpeedColumn

    columns = activity, BarColumn(), DownloadColumn(), TransferSpeedColumn()
    with Progress(*columns, transient=True, disable=not sys.stdout.isatty()) as progress:
        task = progress.add_task(activity, total=n_bytes)
        yield lambda done: progress.advance(task, done)
