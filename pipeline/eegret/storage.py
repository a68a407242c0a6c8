"""Writing files so that a crash leaves the old one or the new one, never a part."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from eegret.system import NO_ROOM, sync_folder


@contextmanager
def atomically(destination: Path) -> Iterator[Path]:
    """Yield a path at which to make a file or a folder, which then becomes `destination`.

    The path has the destination's name, since MNE checks names. What a writer puts beside it,
    such as the later parts of a split FIF file, moves too.
    """
    destination.parent.mkdir(parents=True, exist_ok=True)
    staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=destination.parent))
    try:
        yield staging / destination.name
        for written in staging.rglob("*"):
            _sync(written)
        for written in sorted(staging.iterdir(), key=lambda path: path.name == destination.name):
            written.replace(destination.parent / written.name)
        _sync(destination.parent)
    finally:
        shutil.rmtree(staging)


def _sync(path: Path) -> None:
    if path.is_dir():
        sync_folder(path)
    else:
        with path.open("r+b") as file:
            os.fsync(file.fileno())


def is_out_of_room(error: BaseException | None) -> bool:
    """Whether a full disk or quota is the error, or lies behind it."""
    if error is None:
        return False
    return (isinstance(error, OSError) and error.errno in NO_ROOM) or is_out_of_room(
        error.__cause__
    )
