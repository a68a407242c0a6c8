"""`eegret upload --watch`: sending a folder's recordings, each once it is whole and still."""

import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from eegret.reading.formats.companions import source_files
from eegret.reading.formats.names import is_sidecar_of
from eegret.wording import listing
from eegret_server.client.connection import Connection, RefusedError
from eegret_server.client.ledger import Entry, Ledger
from eegret_server.client.parcels import pack_one
from eegret_server.client.sending import Sender
from eegret_server.client.settling import Survey, what_is_missing
from eegret_server.client.terminal import Terminal
from eegret_server.client.waiting import Waiter
from eegret_server.errors import UsageError

_POLL_S = 2
_AGAIN_AFTER_S = 60
_SHUT_OUT = (401, 403)


class Watcher:
    def __init__(
        self, top: Path, study_id: str, sender: Sender, terminal: Terminal, *, settle_s: float
    ) -> None:
        self._survey = Survey(top.resolve())
        self._ledger = Ledger(study_id, self._survey.top)
        self._sender = sender
        self._terminal = terminal
        self._settle_s = settle_s
        self._turned_down: dict[Path, Entry] = {}
        self._not_before: dict[Path, float] = {}
        self._missing: dict[Path, str] = {}
        self._is_there = True

    def look(self, now: float) -> dict[str, Path]:
        """Send the first source that is due, and return its recordings. `now` is in seconds."""
        top = self._survey.top
        if self._is_there and not top.exists():
            self._terminal.remark(f"Waiting for {top}, which has gone.")
        self._is_there = top.exists()
        self._survey.update(now)
        for main in self._survey.sources:
            if self._is_done(main) or now < self._not_before.get(main, now):
                continue
            try:
                if files := self._whole_and_still(main, now):
                    self._not_before[main] = now + _AGAIN_AFTER_S
                    return self._send(main, files)
            except OSError as error:
                self._not_before[main] = now + _AGAIN_AFTER_S
                self._terminal.fail(main, f"It cannot be read: {error.strerror}.")
        return {}

    def _is_done(self, main: Path) -> bool:
        entry = self._turned_down.get(main) or self._ledger.entries.get(main)
        return entry is not None and entry.is_unchanged(self._survey.stamps)

    def _whole_and_still(self, main: Path, now: float) -> list[Path]:
        survey, since = self._survey, now - self._settle_s
        if survey.last_change([main], now) > since:  # A header may be half written.
            return []
        files = source_files(main)
        if survey.last_change(files, now) > since:
            return []
        if missing := what_is_missing(main, files):
            if self._missing.get(main) != missing:
                self._terminal.remark(f"{main} is waiting for {missing}.")
            self._missing[main] = missing
            return []
        return files

    def _send(self, main: Path, files: Sequence[Path]) -> dict[str, Path]:
        stamps = self._survey.stamps
        own = (file for file in files if file in stamps and not is_sidecar_of(file, main))
        entry = Entry.of({file: stamps[file] for file in own})
        earlier = self._ledger.entries.get(main)
        replaces = earlier.recording_id if earlier and earlier.goes_on() else None
        self._turned_down.pop(main, None)
        parcel = pack_one(self._survey.top, files, fail=self._terminal.fail)
        if len(parcel) < len(files):
            return {}
        if any(stamps[f.path].size != f.size for f in parcel.values() if f.path in stamps):
            del self._not_before[main]  # It has begun to grow again.
            return {}
        if replaces:
            self._terminal.remark(f"{main} has changed, and replaces what was sent of it.")
        n_failures = self._terminal.n_failures
        try:
            recordings = self._sender.send_parcel(parcel, replaces)
        except RefusedError as error:
            if error.status in _SHUT_OUT:
                raise
            if replaces and error.status == 404:  # Its participant has been withdrawn.
                self._terminal.fail(main, "The study no longer has its recording.")
                self._ledger.add(main, entry.model_copy(update={"recording_id": replaces}))
            else:
                self._terminal.fail(main, str(error))
            return {}
        if recordings is None:
            return {}
        del self._not_before[main]
        if not recordings and self._terminal.n_failures > n_failures:
            # After a restart it is offered again, since a limit may have changed.
            self._turned_down[main] = entry
            return {}
        if main.suffix.lower() != ".zip":
            entry.recording_id = next(iter(recordings), None)
        self._ledger.add(main, entry)
        return recordings


def watch_folders(
    folders: Sequence[Path],
    connection: Connection,
    sender: Sender,
    terminal: Terminal,
    *,
    settle_s: float,
) -> None:
    """Until Ctrl+C."""
    if others := [str(path) for path in folders if not path.is_dir()]:
        raise UsageError(f"--watch takes folders, and there is none at {listing(others)}.")
    waiter = Waiter(connection, terminal)
    watchers = [
        Watcher(top, connection.study_id, sender, terminal, settle_s=settle_s) for top in folders
    ]
    with suppress(KeyboardInterrupt), connection:
        terminal.remark(f"Watching {listing(map(str, folders))}. Press Ctrl+C to stop.")
        while True:
            sent = [watcher.look(time.monotonic()) for watcher in watchers]
            for recordings in sent:
                waiter.awaited |= recordings
            waiter.look()
            if not any(sent):
                time.sleep(min(_POLL_S, settle_s / 2))
    terminal.remark("Stopped. The same command goes on from here.")
