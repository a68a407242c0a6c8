"""Whether each stored row has its files."""

import hashlib
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from sqlalchemy import select

import eegret
from eegret.releases.manifests import MANIFEST, sha256_of
from eegret_server.backup.holdings import Holding, holdings
from eegret_server.database.migrating import looking
from eegret_server.doctor.checks import Check
from eegret_server.releases.models import ReleaseRow
from eegret_server.settings import Settings
from eegret_server.uploads.arrivals import Delivery
from eegret_server.uploads.models import SourceRow

_REMEDY = "Copy it back from a backup, which has it under the same path."

_Found = dict[str, tuple[int, str | None]]


def check_files(settings: Settings, *, checksums: bool) -> Iterator[Check]:
    with looking(settings) as connection:
        held = holdings(connection)
        contents = _Contents(settings.data)
        if checksums:
            releases = select(ReleaseRow.id, ReleaseRow.manifest_sha256)
            for id_, sha256 in connection.execute(releases):
                contents.manifests[f"releases/{id_}.zip"] = sha256
            unpacked = select(SourceRow.batch_id, SourceRow.path, SourceRow.signal_sha256)
            for id_, path, sha256 in connection.execute(unpacked.where(SourceRow.is_unpacked)):
                contents.signals[f"sources/{id_}_unpacked"][path] = sha256

    faults, n_files = {}, 0
    for holding in held:
        found = _found(settings.data, holding, checksums)
        n_files += len(found)
        faults[holding] = list(holding.faults(found))
        if checksums and not faults[holding]:
            faults[holding] = list(contents.faults(holding, found))
    with looking(settings) as connection:  # The server may have deleted some meanwhile.
        standing = sorted(f for one in held & holdings(connection) for f in faults[one])
    yield from (Check("problem", "Files", f"{fault} {_REMEDY}") for fault in standing)
    if not standing:
        state = "in place, and were read without a fault" if checksums else "in place"
        yield Check("ok", "Files", f"All {n_files:,} are {state}.")


def _found(data: Path, holding: Holding, checksums: bool) -> _Found:
    found: _Found = {}
    for path, most in holding.files(data):
        with suppress(FileNotFoundError):
            size = (data / path).stat().st_size
            is_read = checksums and path.startswith("sources/")
            found[path] = min(size, most or size), sha256_of(data / path) if is_read else None
    return found


class _Contents:
    """Checks of the files that have no checksum of their own in the database."""

    def __init__(self, data: Path) -> None:
        self._data = data
        self.manifests: dict[str, str | None] = {}
        self.signals: dict[str, dict[str, str | None]] = defaultdict(dict)

    def faults(self, holding: Holding, found: _Found) -> Iterator[str]:
        for path in found.keys() & self.manifests.keys():
            if _manifest_sha256(self._data / path) != self.manifests[path]:
                yield f"{path} is damaged."
        for folder in holding.folders:
            if folder in self.signals:
                yield from self._changed_signals(folder, found)
            elif folder.startswith("runs/"):
                try:
                    eegret.Run.load(self._data / folder)
                except eegret.EegretError:
                    yield f"{folder} is damaged."

    def _changed_signals(self, folder: str, found: _Found) -> Iterator[str]:
        members = {
            PurePosixPath(path).relative_to(folder): sha256
            for path, (_, sha256) in found.items()
            if sha256 and path.startswith(f"{folder}/")
        }
        delivery = Delivery(self._data / folder, members, is_unpacked=True)
        for path, sha256 in self.signals[folder].items():
            if sha256 and delivery.arrival(PurePosixPath(path)).signal_sha256 != sha256:
                yield f"{folder}/{path}, or its data file, has changed since it was uploaded."


def _manifest_sha256(bundle: Path) -> str | None:
    """None unless every member has the checksum that the zip states."""
    with (
        suppress(OSError, KeyError, zipfile.BadZipFile, zlib.error),
        zipfile.ZipFile(bundle) as one,
    ):
        if one.testzip() is None:
            return hashlib.sha256(one.read(MANIFEST)).hexdigest()
    return None
