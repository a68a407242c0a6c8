"""Which uploaded files go with a participant, in folders that hold other people's too."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from eegret.errors import EegretError
from eegret.reading.formats import names
from eegret.reading.formats.brainvision_text import read_header
from eegret.reading.sources import find_sources
from eegret_server.participants.belongings import Belongings
from eegret_server.recordings.companions import files_of
from eegret_server.store import Store
from eegret_server.uploads.files import file_path, source_path, unpacked_folder


@dataclass(frozen=True)
class Files:
    own: set[Path]
    others: set[Path]
    """No remaining source needs them. Nobody knows what is in them, so they may name anyone."""


def files_to_erase(store: Store, belongings: Belongings) -> Files:
    kept = {source_path(store, source) for source in belongings.neighbours}
    claimed = {f for source in belongings.sources for f in files_of(source_path(store, source))}
    own = {file for file in claimed if not _is_needed(file, kept)}

    others = set[Path]()
    for batch_id in {source.batch_id for source in belongings.sources}:
        for folder in (store.sources / batch_id, unpacked_folder(store, batch_id)):
            mains = {main for main in kept if main.is_relative_to(folder)}
            others.update(_left_over({*_below(folder)} - own, mains))
    return Files(own | {file_path(store, upload) for upload in belongings.unfinished}, others)


def _is_needed(file: Path, mains: set[Path]) -> bool:
    return file in mains or any(names.is_named_for(file, main) for main in mains)


def _left_over(files: set[Path], mains: set[Path]) -> set[Path]:
    """What an upload of these files would leave out, or take for a source that is none of ours."""
    if not mains:
        return files
    found = find_sources(sorted(files), named=mains)
    left = {*found.ignored, *found.archives, *found.main} & files
    left = {file for file in left - mains if mains.isdisjoint(file.parents)}
    # A header can name a file of any ending, and what bears a recording's name is its own.
    folders = {file.parent for file in left}
    near = [main for main in mains if main.parent in folders]
    stems = {(main.parent, names.stem(main).lower()) for main in near}
    stated = {(main.parent, name) for main in near for name in _stated_names(main)}
    return {
        file
        for file in left
        if (file.parent, file.stem.lower()) not in stems
        and (file.parent, file.name.lower()) not in stated
    }


def _stated_names(main: Path) -> list[str]:
    with suppress(EegretError, OSError):
        if names.format_of(main) == "BrainVision":
            stated = read_header(main).companions().values()
            return [PureWindowsPath(name).name.lower() for name in stated]
    return []


def _below(folder: Path) -> Iterator[Path]:
    return (Path(top, name) for top, _, found in os.walk(folder) for name in found)
