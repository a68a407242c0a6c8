"""Sending parcels, and telling the person how it goes."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TimeRemainingColumn

from eegret.errors import EegretError
from eegret.wording import listing
from eegret_server.client.connection import Connection, RefusedError, UnreachableError
from eegret_server.client.parcels import LocalFile, Parcel, local_path, pack


class Sender:
    """Recordings are listed on stdout. Progress and remarks go to stderr."""

    def __init__(self, connection: Connection, *, site: str | None, as_json: bool) -> None:
        self._connection = connection
        self._site = site
        self._as_json = as_json
        self._console = Console(
            stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True
        )
        self._failures = 0
        self._recordings = 0

    def send(self, paths: Sequence[Path]) -> bool:
        """Send all that can be sent, and return whether that was everything."""
        for parcel in pack(paths, fail=self._fail, ignore=self._ignore):
            try:
                self._send_parcel(parcel)
            except RefusedError as error:
                self._failures += 1
                names = listing(str(file.path) for file in parcel.values())
                self._console.print(f"Not sent: {names}. {error}")
        if not self._recordings:
            self._console.print("No recording was made.")
        return self._recordings > 0 and not self._failures

    def _send_parcel(self, parcel: Parcel) -> None:
        batch = self._connection.create_batch(parcel, self._site)
        for number, upload in enumerate(batch.uploads, 1):
            file = parcel[upload.path]
            try:
                self._send_file(
                    upload.url, file, f"[{number}/{len(batch.uploads)}] {file.path.name}"
                )
            except UnreachableError:
                raise
            except (EegretError, OSError) as error:
                self._fail(file.path, str(error))
                self._connection.withdraw_file(upload.url)

        batch = self._connection.finish_batch(batch)
        for ignored in batch.ignored:
            report = self._fail if ignored.refused else self._ignore
            report(local_path(parcel, ignored.path), ignored.reason)
        for recording in batch.recordings:
            self._recordings += 1
            path = str(local_path(parcel, recording.path))
            if self._as_json:
                print(json.dumps({"path": path, "recording_id": recording.recording_id}))
            else:
                print(f"{path} is queued as recording {recording.recording_id}")
        sys.stdout.flush()

    def _send_file(self, url: str, file: LocalFile, label: str) -> None:
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            DownloadColumn(),
            TimeRemainingColumn(),
        )
        with Progress(*columns, console=self._console) as progress:
            bar = progress.add_task(label, total=file.size)
            self._connection.send_file(url, file, lambda sent: progress.update(bar, completed=sent))

    def _fail(self, path: Path, reason: str) -> None:
        self._failures += 1
        self._console.print(f"Not sent: {path}. {reason}")

    def _ignore(self, path: Path, reason: str) -> None:
        self._console.print(f"Ignored: {path}. {reason}")
