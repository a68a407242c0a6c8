"""A folder that keeps steps' results, within a size limit. Any file in it may go at any time."""

import hashlib
import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Self

from platformdirs import user_cache_path

from eegret.errors import EegretError

_GB = 10**9
_LIBRARIES = (
    "eegret",
    "mne",
    "mne-icalabel",
    "numpy",
    "onnxruntime",
    "pyprep",
    "scikit-learn",
    "scipy",
)
_OWN_FILE = re.compile(r"[0-9a-f]{64}/[0-9a-f]{32}\.[\w.]+")


@dataclass(frozen=True)
class Cache:
    """A folder that keeps each step's result, for `eegret.run`. It holds participants' signals.

    Attributes
    ----------
    folder
        It is made when first needed.
    limit_bytes
        Past it, what has been unused for longest is deleted.

    Methods
    -------
    default()
        The one that the command line uses.
    size()
        In bytes.
    clear()
        Delete all that Eegret put into it.
    """

    folder: Path
    limit_bytes: int = 5 * _GB

    def __post_init__(self) -> None:
        object.__setattr__(self, "folder", Path(self.folder))

    @classmethod
    def default(cls) -> Self:
        """`EEGRET_CACHE_DIR` or else the user's cache folder, with `EEGRET_CACHE_LIMIT_GB`."""
        folder = Path(os.environ.get("EEGRET_CACHE_DIR") or user_cache_path("eegret"))
        if not (typed := os.environ.get("EEGRET_CACHE_LIMIT_GB", "").strip()):
            return cls(folder)
        with suppress(ValueError):
            if 0 <= (limit := float(typed.replace(",", "."))) < math.inf:
                return cls(folder, round(limit * _GB))
        raise EegretError(f"EEGRET_CACHE_LIMIT_GB must be a number such as 5, not {typed!r}.")

    def size(self) -> int:
        """In bytes."""
        return sum(stat.st_size for _, stat in self._files())

    def clear(self) -> None:
        self._delete([path for path, _ in self._files()])

    def forget(self, source_sha256: str) -> None:
        """Delete all that was computed from one recording."""
        self._delete([path for path, _ in self._files() if path.parent.name == source_sha256])

    def make_room(self, n_bytes: int) -> None:
        files = sorted(self._files(), key=lambda file: file[1].st_mtime_ns, reverse=True)
        used, oldest = n_bytes + sum(stat.st_size for _, stat in files), []
        while files and used > self.limit_bytes:
            path, stat = files.pop()
            oldest.append(path)
            used -= stat.st_size
        self._delete(oldest)

    def _files(self) -> Iterator[tuple[Path, os.stat_result]]:
        """Only those that are named as ours are, should the folder hold anything else."""
        for path in self.folder.glob("*/*"):
            if _OWN_FILE.fullmatch(f"{path.parent.name}/{path.name}"):
                with suppress(FileNotFoundError):
                    yield path, path.stat()

    def _delete(self, paths: list[Path]) -> None:
        for path in paths:
            with suppress(FileNotFoundError, PermissionError):  # Windows keeps an open file.
                path.unlink()
        for folder in {path.parent for path in paths}:
            with suppress(OSError):
                folder.rmdir()


@cache
def code_fingerprint() -> str:
    """Changes with Eegret's own code, whatever its version number, and with its libraries."""
    digest = hashlib.sha256(repr([version(name) for name in _LIBRARIES]).encode())
    package = Path(__file__).parent
    for path in sorted([*package.rglob("*.py"), *package.rglob("*.html")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()
