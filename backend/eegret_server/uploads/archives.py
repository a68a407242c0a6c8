"""Unpacking a batch's zips. Their members are known as `lab.zip/day 1/x.edf`."""

import shutil
from pathlib import Path, PurePosixPath

from eegret.errors import ReadError
from eegret.reading.archives import unpack
from eegret.reading.sources import find_sources
from eegret_server.disks import sync_names
from eegret_server.store import Store
from eegret_server.uploads.arrivals import Delivery
from eegret_server.uploads.files import (
    file_path,
    synced_sha256,
    unpacked_folder,
    without_server_paths,
)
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
        return Contents([], [refusal(upload.path, reason)], set())
    paths = [PurePosixPath(upload.path, member) for member in members]
    checksums = {path: synced_sha256(root / path) for path in paths}
    sync_names(store.sources, [Path(root.name, path) for path in paths])

    sources = find_sources(paths, locate=root.joinpath)
    ignored = [stray(path) for path in sorted(sources.ignored)]
    if not sources.main:
        ignored.append(refusal(upload.path, "This archive holds no EEG recording."))
    return Contents.of(Delivery(root, checksums, is_unpacked=True), sources.main, ignored)
