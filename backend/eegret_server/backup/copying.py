"""Copying one file with its checksum."""

import errno
import hashlib
import os
import shutil
from collections.abc import Callable
from pathlib import Path

from eegret_server.backup.manifests import Entry

Progress = Callable[[int], object]
"""Is told of each number of bytes that has been gone through."""

_BLOCK = 2**22
# The server may be writing to the same disk.
_SPARE_BYTES = 100 * 10**6


def copy_file(source: Path, target: Path, progress: Progress, most: int | None = None) -> Entry:
    """Copy a file, or its first `most` bytes, to a new one."""
    target.parent.mkdir(parents=True, exist_ok=True)
    digest, size = hashlib.sha256(), 0
    with source.open("rb") as original:
        status = os.fstat(original.fileno())
        most = status.st_size if most is None else most
        if not has_room(target.parent, most):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        with target.open("xb") as copy:
            while block := original.read(min(_BLOCK, most - size)):
                copy.write(block)
                digest.update(block)
                size += len(block)
                progress(len(block))
            copy.flush()
            os.fsync(copy.fileno())
    return Entry(size=size, sha256=digest.hexdigest(), modified_ns=status.st_mtime_ns)


def has_room(folder: Path, n_bytes: int) -> bool:
    return shutil.disk_usage(folder).free >= n_bytes + _SPARE_BYTES
