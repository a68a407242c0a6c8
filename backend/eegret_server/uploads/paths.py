"""The paths of uploaded files. They are kept as sent, since headers refer to companions by name."""

import os
from collections.abc import Iterable
from pathlib import PurePosixPath
from unicodedata import normalize

from eegret_server.errors import InvalidError

_MAX_NAME_BYTES = 255
_MAX_PATH_BYTES = 800
_FORBIDDEN = '\\:*?"<>|' if os.name == "nt" else "\\"


def parse_path(text: str) -> PurePosixPath:
    """Parse a path, which must stay inside whatever folder it is joined to."""
    names = text.split("/")
    if any(name.rstrip(" .") == "" or set(name) & set(_FORBIDDEN) for name in names):
        raise InvalidError(
            f"“{text}” cannot be uploaded under that path. It must be relative, with / between "
            f"folders, and without “..” or {' '.join(_FORBIDDEN)} in it."
        )
    try:
        sizes = [len(name.encode()) for name in names]
    except UnicodeEncodeError:
        raise InvalidError(f"The name {text!a} is not valid Unicode. Rename the file.") from None
    if max(sizes) > _MAX_NAME_BYTES or sum(sizes) + len(sizes) > _MAX_PATH_BYTES:
        raise InvalidError(f"The path “{text}” is too long. Shorten the file's or a folder's name.")
    return PurePosixPath(text)


def check_distinct(paths: Iterable[PurePosixPath]) -> None:
    """Refuse paths that would overwrite each other, also on a disk that ignores letter case."""
    files: dict[PurePosixPath, PurePosixPath] = {}
    for path in paths:
        key = PurePosixPath(normalize("NFC", str(path).casefold()))
        if key in files:
            raise _clash(files[key], path)
        files[key] = path
    for key, path in files.items():
        for folder in key.parents:
            if folder in files:
                raise _clash(files[folder], path)


def _clash(first: PurePosixPath, second: PurePosixPath) -> InvalidError:
    return InvalidError(
        f"“{first}” and “{second}” would take the same place. Rename one, or send them separately."
    )
