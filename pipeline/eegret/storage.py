"""Writing files so that a crash leaves the old one or the new one, never a part."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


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
    if path.is_dir() and os.name == "nt":  # Windows cannot open a folder.
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
