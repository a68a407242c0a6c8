"""Which files are recordings, judged by their names. Nothing here opens a file."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Generic, TypeVar

P = TypeVar("P", bound=PurePath)

_MAIN = (".edf", ".bdf", ".vhdr", ".ahdr", ".set", ".fif", ".fif.gz")
HEADERS_OF = {
    ".eeg": (".vhdr", ".ahdr"),
    ".dat": (".vhdr",),
    ".seg": (".vhdr",),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    ".fdt": (".set",),
}
"""The endings of companion files, and of the headers to which they belong."""
_SIDECARS = (".json", ".tsv", ".toml", ".locs", ".loc", ".ced", ".sfp", ".elc", ".bvef", ".bvct")


@dataclass(frozen=True)
class Sources(Generic[P]):
    main: list[P]
    """One file for each source, which leads to the others. Each is cleaned or fails."""
    ignored: list[P]
    """Files that are neither a main file nor a companion of one."""


def find_sources(files: Iterable[P], *, named: Iterable[PurePath] = ()) -> Sources[P]:
    """Sort files into sources and strays.

    A file that a person `named`, rather than one that came along in a folder, is taken for a
    recording unless it is known as something else. It then fails with its reason, as does a
    data file with no header, so that no recording goes missing in silence.
    """
    files, named = list(dict.fromkeys(files)), set(named)
    endings = {(file.parent, file.suffix.lower()) for file in files}
    sources = Sources[P](main=[], ignored=[])
    for file in files:
        name, ending = file.name.lower(), file.suffix.lower()
        if name.startswith(".") or name.endswith(_SIDECARS):  # macOS adds `._x.edf` to `x.edf`.
            sources.ignored.append(file)
        elif any((file.parent, header) in endings for header in HEADERS_OF.get(ending, ())):
            continue
        elif name.endswith((*_MAIN, ".eeg", ".fdt")) or file in named:
            sources.main.append(file)
        else:
            sources.ignored.append(file)
    return sources


def expand(paths: Iterable[Path]) -> Sources[Path]:
    """The sources among these files, and anywhere below these folders."""
    files, named = [], []
    for path in paths:
        if path.is_dir():
            files += sorted(file for file in path.rglob("*") if file.is_file())
        else:
            files.append(path)
            named.append(path)
    return find_sources(files, named=named)
