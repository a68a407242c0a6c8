"""Sending parcels."""

from collections.abc import Sequence
from pathlib import Path

from eegret.errors import EegretError
from eegret.wording import listing
from eegret_server.client.connection import Connection, RefusedError, UnreachableError
from eegret_server.client.parcels import Parcel, local_path, pack, spoilt_by
from eegret_server.client.terminal import Terminal
from eegret_server.uploads.schemas import Batch, NewBatch, OfferedFile

# Another client with the same files may have changed or finished the batch.
_OVERTAKEN = (404, 409)


class Sender:
    def __init__(self, connection: Connection, terminal: Terminal, site: str | None) -> None:
        self._connection = connection
        self._terminal = terminal
        self._site = site

    def send(self, paths: Sequence[Path]) -> dict[str, Path]:
        """Send all that can be sent, and return the path of each recording by its id."""
        terminal, recordings = self._terminal, dict[str, Path]()
        for parcel in pack(paths, fail=terminal.fail, ignore=terminal.ignore):
            try:
                recordings |= self.send_parcel(parcel) or {}
            except RefusedError as error:
                terminal.fail(listing(str(file.path) for file in parcel.values()), str(error))
        return recordings

    def send_parcel(self, parcel: Parcel, replaces: str | None = None) -> dict[str, Path] | None:
        """As `send`. None if no file could be sent for the server to judge."""
        if not (offered := self._offer(parcel)):
            return None
        # The server says what is wrong with it, such as too many files.
        new = NewBatch.model_construct(site=self._site, replaces=replaces, files=offered)
        batch = self._connection.announce(new)
        try:
            finished = self._deliver(batch, parcel)
        except RefusedError as error:
            if error.status not in _OVERTAKEN:
                raise
            finished = self._deliver(self._connection.announce(new), parcel)
        return self._report(finished, parcel) if finished else None

    def _offer(self, parcel: Parcel) -> list[OfferedFile]:
        checksums, spoilt = {}, set()
        for name, file in parcel.items():
            try:
                with self._terminal.bar(
                    f"Checking {file.path.name}", file.size, stays=False
                ) as bar:
                    checksums[name] = file.sha256(bar)
            except (EegretError, OSError) as error:
                spoilt |= self._give_up(parcel, name, error)
        return [
            OfferedFile(path=name, size=file.size, sha256=checksums[name])
            for name, file in parcel.items()
            if name not in spoilt
        ]

    def _deliver(self, batch: Batch, parcel: Parcel) -> Batch | None:
        wanted = [upload for upload in batch.uploads if upload.received < parcel[upload.path].size]
        spoilt = set[str]()
        for number, upload in enumerate(wanted, 1):
            if upload.path in spoilt:
                continue
            file = parcel[upload.path]
            if upload.received:
                self._terminal.remark(f"Going on with {file.path} from byte {upload.received:,}.")
            try:
                label = f"[{number}/{len(wanted)}] {file.path.name}"
                with self._terminal.bar(label, file.size, stays=True) as bar:
                    self._connection.send_file(upload, file, bar)
            except (EegretError, OSError) as error:
                # What has arrived stays for the next try, unless the file itself is at fault.
                is_refusal = isinstance(error, RefusedError) and error.status != 422
                if is_refusal or isinstance(error, UnreachableError):
                    raise
                spoilt |= self._give_up(parcel, upload.path, error)
        for upload in batch.uploads:
            if upload.path in spoilt:
                self._connection.delete_upload(upload)
        if spoilt and all(upload.path in spoilt for upload in batch.uploads):
            return None
        return self._connection.finish_batch(batch)

    def _give_up(self, parcel: Parcel, name: str, error: Exception) -> set[str]:
        spoilt = spoilt_by(parcel, name)
        reason = f"It cannot be read: {error.strerror}." if isinstance(error, OSError) else error
        others = listing(parcel[other].path.name for other in sorted(spoilt - {name}))
        self._terminal.fail(parcel[name].path, f"{reason}{others and f' Held back: {others}.'}")
        return spoilt

    def _report(self, batch: Batch, parcel: Parcel) -> dict[str, Path]:
        terminal, recordings = self._terminal, {}
        for ignored in batch.ignored:
            report = terminal.fail if ignored.refused else terminal.ignore
            report(local_path(parcel, ignored.path), ignored.reason)
        for new in batch.recordings:
            path = recordings[new.recording_id] = local_path(parcel, new.path)
            terminal.recording(path, new.recording_id, f"is queued as recording {new.recording_id}")
        for known in batch.duplicates:
            path = local_path(parcel, known.path)
            recordings.setdefault(known.recording_id, path)
            terminal.remark(f"Nothing new: {path}. {known.message}")
            terminal.recording(path, known.recording_id, f"is recording {known.recording_id}")
        return recordings
