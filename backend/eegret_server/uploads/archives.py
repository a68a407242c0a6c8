"""Unpacking a batch's zips. Their members are known as `lab.zip/day 1/x.edf`."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from eegret.errors import ReadError
from eegret.reading.archives import unpack
from eegret.reading.sources import find_sources
from eegret_server.store import Store, sync_folder
from eegret_server.uploads.files import file_path, unpacked_folder, without_server_paths
from eegret_server.uploads.models import UploadRow
from eegret_server.uploads.sorting import Contents, refusal, stray


def open_archive(store: Store, upload: UploadRow) -> Contents:
    """Unpack a zip and sort its members like a folder. The caller holds the batch's file lock."""
    root = unpacked_folder(store, upload.batch_id)
    folder = root / upload.path
    shutil.rmtree(folder, ignore_errors=True)  # From a request that was cut short.
    try:
        members = unpack(file_path(store, upload), folder, store.settings.limits)
    except ReadError as error:
        reason = without_server_paths(store, str(error))
        return Contents([], [refusal(upload.path, reason)], is_unpacked=True)
    _sync(store, [folder / member for member in members])

    paths = [PurePosixPath(upload.path, member) for member in members]
    sources = find_sources(paths, locate=root.joinpath)
    ignored = [stray(path) for path in sorted(sources.ignored)]
    if not sources.main:
        ignored.append(refusal(upload.path, "This archive holds no EEG recording."))
    return Contents(sources.main, ignored, is_unpacked=True)


def _sync(store: Store, files: Iterable[Path]) -> None:
    folders: set[Path] = set()
    for path in files:
        with path.open("r+b") as file:
            os.fsync(file.fileno())
        folders.update(path.relative_to(store.sources).parents)
    for folder in folders:
        sync_folder(store.sources / folder)
