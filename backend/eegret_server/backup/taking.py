"""Taking a backup while the server runs.

The files are copied first, and the rows last. Then only the files of the last moments are left
to copy. If one of those has been deleted meanwhile, the rows are taken again.
"""

import os
import shutil
import sqlite3
import tempfile
from contextlib import suppress
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from eegret.releases.manifests import sha256_of
from eegret.system import sync_folder
from eegret_server.backup.copying import Progress, copy_file
from eegret_server.backup.holdings import Holding, holdings
from eegret_server.backup.manifests import ROWS, BackupError, Entry, Manifest, read_manifest
from eegret_server.backup.rows import embedded_in, take_snapshot
from eegret_server.database import pairing
from eegret_server.database.columns import now
from eegret_server.database.migrating import looking
from eegret_server.disks import sync_names
from eegret_server.settings import Settings

_MOST_SNAPSHOTS = 20


def back_up(
    settings: Settings,
    destination: Path,
    *,
    earlier: Path | None = None,
    progress: Progress = lambda _: None,
) -> Manifest:
    """Make a new folder, whole or not at all. It shares unchanged files with an `earlier` one."""
    with pairing.explained(settings):
        if pairing.check(settings) is None:
            raise BackupError(
                f"There is nothing to back up in {settings.data}. Name the server's data "
                "directory with --data."
            )
    destination = destination.resolve()
    _check_destination(settings, destination)
    known = read_manifest(earlier).files if earlier else {}
    try:
        # Only its owner can open it, since it holds recordings, names and password hashes.
        staging = Path(tempfile.mkdtemp("", f"{destination.name}.unfinished-", destination.parent))
        try:
            manifest = _fill(settings, _Copier(settings, staging, earlier, known, progress))
            staging.rename(destination)
            sync_folder(destination.parent)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except (OSError, sqlite3.Error, DBAPIError) as error:
        raise BackupError(
            f"No backup was made: {getattr(error, 'orig', error)}. Check that the data can be "
            f"read, and that {destination.parent} can be written to and has room."
        ) from error
    return manifest


def _check_destination(settings: Settings, destination: Path) -> None:
    if destination.exists():
        raise BackupError(
            f"{destination} exists, and was left as it is. Name a new folder, such as "
            f"{destination.parent / f'eegret-{now():%Y-%m-%d-%H%M}'}."
        )
    if not destination.parent.is_dir():
        raise BackupError(f"{destination.parent} does not exist. Make it, or mount its disk.")
    if destination.is_relative_to(settings.data):
        raise BackupError(
            "A backup inside the data directory would be lost with it. Name a folder elsewhere, "
            "best on another disk."
        )


class _Copier:
    """Keeps a folder's files in step with a set of holdings."""

    def __init__(
        self,
        settings: Settings,
        folder: Path,
        earlier: Path | None,
        known: dict[str, Entry],
        progress: Progress,
    ) -> None:
        self.folder = folder
        self.files: dict[str, Entry] = {}
        self._held: dict[Holding, list[str]] = {}
        self._settings, self._progress = settings, progress
        self._earlier, self._known = earlier, known

    def catch_up(self, wanted: set[Holding]) -> bool:
        """Copy what is new. False if some of it was deleted in the meantime."""
        self._held = {one: paths for one, paths in self._held.items() if one in wanted}
        copied = {one: self._copy(one) for one in wanted - self._held.keys()}
        standing = _holdings_of(self._settings)
        for one, paths in copied.items():
            # An upload that has grown is another holding, but its first part is the same.
            if one in standing or not (one.folders or self._faults_of(one, paths)):
                self._held[one] = paths
        return self._held.keys() == wanted

    def drop_unwanted(self) -> None:
        """With the folders that become empty, since a folder too may bear a withdrawn name."""
        for path in self.files.keys() - {path for paths in self._held.values() for path in paths}:
            self._drop(path)
        for top, _, _ in os.walk(self.folder, topdown=False):
            if not any(Path(top).iterdir()):
                Path(top).rmdir()

    def faults(self) -> list[str]:
        return sorted(f for one, paths in self._held.items() for f in self._faults_of(one, paths))

    def _faults_of(self, holding: Holding, paths: list[str]) -> list[str]:
        found = {path: (self.files[path].size, self.files[path].sha256) for path in paths}
        return list(holding.faults(found))

    def _copy(self, holding: Holding) -> list[str]:
        paths = []
        for path, most in holding.files(self._settings.data):
            original = self._settings.data / path
            try:
                self._copy_file(original, path, most)
            except FileNotFoundError as error:
                if error.filename != str(original):
                    raise
            else:
                paths.append(path)
        return paths

    def _copy_file(self, original: Path, path: str, most: int | None) -> None:
        status = original.stat()
        state = status.st_size if most is None else most, status.st_mtime_ns
        if (own := self.files.get(path)) and (own.size, own.modified_ns) == state:
            return
        self._drop(path)  # It may be a link into the earlier backup, which must not be written to.
        target = self.folder / path
        known = self._known.get(path)
        if self._earlier and known and (known.size, known.modified_ns) == state:
            with suppress(OSError):  # It is on another disk, or on one without links.
                if (self._earlier / path).stat().st_size == known.size:
                    target.parent.mkdir(parents=True, exist_ok=True)
                    target.hardlink_to(self._earlier / path)
                    self.files[path] = known
                    return
        self.files[path] = copy_file(original, target, self._progress, most)

    def _drop(self, path: str) -> None:
        self.files.pop(path, None)
        (self.folder / path).unlink(missing_ok=True)


def _fill(settings: Settings, copier: _Copier) -> Manifest:
    for _ in range(2):  # The first round may take hours.
        copier.catch_up(_holdings_of(settings))
    rows = copier.folder / ROWS
    for _ in range(_MOST_SNAPSHOTS):
        rows.unlink(missing_ok=True)
        taken_at = now()
        take_snapshot(settings, rows)
        if copier.catch_up(_holdings_of(embedded_in(copier.folder, settings))):
            break
    else:
        raise BackupError(
            "No backup was made, because runs or files were deleted faster than they could be "
            "copied. Try again when the queue is shorter, or stop the workers meanwhile."
        )
    copier.drop_unwanted()

    entry = Entry(size=rows.stat().st_size, sha256=sha256_of(rows), modified_ns=0)
    files = dict(sorted((copier.files | {ROWS: entry}).items()))
    manifest = Manifest(taken_at=taken_at, faults=tuple(copier.faults()), files=files)
    listed = copier.folder / pairing.BACKUP_MANIFEST
    listed.write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
    for file in (rows, listed):
        with suppress(OSError):  # Not every disk has permissions.
            file.chmod(0o600)
        with file.open("r+b") as opened:
            os.fsync(opened.fileno())
    sync_names(copier.folder, files)
    return manifest


def _holdings_of(settings: Settings) -> set[Holding]:
    with looking(settings) as connection:
        return holdings(connection)
