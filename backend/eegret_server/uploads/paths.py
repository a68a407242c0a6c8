"""The paths of uploaded files. They are kept as sent, since headers refer to companions by name."""

from collections.abc import Iterable
from pathlib import PurePosixPath
from unicodedata import normalize

from eegret.system import IS_WINDOWS
from eegret_server.errors import InvalidError

_MAX_NAME_BYTES = 255
_MAX_PATH_BYTES = 800
_FORBIDDEN = '\\:*?"<>|' if IS_WINDOWS else "\\"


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


def find_clashes(paths: Iterable[PurePosixPath]) -> dict[PurePosixPath, PurePosixPath]:
    """Each path that would overwrite another, also on a disk that ignores letter case."""
    files: dict[PurePosixPath, PurePosixPath] = {}
    clashes: dict[PurePosixPath, PurePosixPath] = {}
    for path in paths:
        key = PurePosixPath(normalize("NFC", str(path).casefold()))
        if key in files:
            clashes |= {path: files[key], files[key]: path}
        files[key] = path
    for key, path in files.items():
        for folder in files.keys() & key.parents:
            clashes[files[folder]] = path  # The file gives way to the folder of that name.
    return clashes
