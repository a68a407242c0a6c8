"""Sorting files into sources, their companions, archives and strays."""

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Generic, TypeVar

from eegret.reading.formats import fif_parts, names

P = TypeVar("P", bound=PurePath)

_POSITIONS = (".locs", ".loc", ".ced", ".sfp", ".elc", ".xyz", ".bvef", ".bvct")
_NEVER_MAIN = (".json", ".tsv", ".toml", *_POSITIONS, *names.TRIAL_TABLES)


@dataclass(frozen=True)
class Sources(Generic[P]):
    main: list[P]
    """One file, or MFF folder, for each source. It leads to the others, and is cleaned or fails."""
    ignored: list[P]
    """Files that are no main file, no companion or sidecar of one, and no archive."""
    archives: list[P]


def find_sources(
    files: Iterable[P], *, named: Iterable[PurePath] = (), locate: Callable[[P], Path] | None = None
) -> Sources[P]:
    """Sort files by their names.

    A file that a person `named`, rather than one that came along in a folder, is taken for a
    recording unless it is known as something else. It then fails with its reason, as does a
    data file with no header, so that no recording goes missing in silence.

    Names cannot tell whether `rec-1.fif` continues `rec.fif`. It is a source of its own unless
    `locate`, which gives a file's place on disk, lets the first part say so. A `Path` needs none.
    """
    files, named = list(dict.fromkeys(files)), set(named)
    folders: dict[PurePath, dict[str, P]] = defaultdict(dict)
    for file in files:
        folders[file.parent][file.name.lower()] = file

    def on_disk(file: P) -> Path | None:
        return locate(file) if locate else file if isinstance(file, Path) else None

    later_parts = {
        file.parent / part.name
        for file in files
        if any(name in folders[file.parent] for name in fif_parts.part_names(file.name.lower(), 1))
        and (path := on_disk(file))
        for part in fif_parts.later_parts(path)
    }
    main: dict[P, None] = {}
    others, archives = [], []
    for file in files:
        name, beside = file.name.lower(), folders[file.parent]
        # macOS adds `._x.edf` to `x.edf`.
        if name.startswith(".") or {".git", "__MACOSX"} & set(file.parts):
            others.append(file)
        elif mff := next((p for p in file.parents if names.is_mff(p, folders.get(p, ()))), None):
            main[mff] = None
        elif name.endswith(".zip"):
            archives.append(file)
        elif file in later_parts:
            continue
        elif _is_main(name, beside, on_disk(file)):
            main[file] = None
        elif names.is_companion(name, beside):
            continue
        elif name.endswith((".eeg", ".fdt")) or (file in named and not name.endswith(_NEVER_MAIN)):
            main[file] = None
        else:
            others.append(file)

    used = {
        sidecar
        for file in main
        for folder in names.sidecar_folders(file)
        for sidecar in folders.get(folder, {}).values()
        if names.is_sidecar_of(sidecar, file)
    }
    return Sources(list(main), [file for file in others if file not in used], archives)


def _is_main(name: str, beside: Collection[str], path: Path | None) -> bool:
    stem = PurePath(name).stem
    if name.endswith(".dat"):
        return f"{stem}.dap" in beside
    if name.endswith(".eeg"):  # Nihon Kohden's main file, or BrainVision's data.
        if f"{stem}.vhdr" in beside or f"{stem}.ahdr" in beside:
            return False
        if f"{stem}.21e" in beside or f"{stem}.pnt" in beside:
            return True
        return path is not None and names.format_of(path) == "Nihon Kohden"
    return name.endswith(names.MAIN)


def expand(paths: Iterable[Path]) -> Sources[Path]:
    """The sources among these files, and anywhere below these folders."""
    files, named = [], []
    for path in paths:
        if path.is_dir():
            below = (Path(top, name) for top, _, found in os.walk(path) for name in found)
            files += sorted(below)
        else:
            files.append(path)
            named.append(path)
    return find_sources(files, named=named)
