"""Turning a batch's files into sources and recordings, and removing what was sent twice."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from sqlalchemy.orm import Session

from eegret.reading.formats.names import stem
from eegret.wording import counted, listing
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record, record_about
from eegret_server.audit.models import Event
from eegret_server.database.columns import now
from eegret_server.errors import ConflictError
from eegret_server.recordings.caches import forget_retired
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.queries import reading, recordings_of
from eegret_server.recordings.status import lock_visible
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.archives import open_archive
from eegret_server.uploads.arrivals import Arrival, Delivery
from eegret_server.uploads.duplicates import admit, at_other_sites
from eegret_server.uploads.files import (
    create_file,
    file_path,
    has_lost,
    record_offset,
    unpacked_folder,
)
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow
from eegret_server.uploads.resuming import uploads_of
from eegret_server.uploads.sorting import Contents, sort_names, stray

_OF_NOTHING = hashlib.sha256().hexdigest()


def finish(store: Store, caller: Caller, batch_id: str, uploads: Sequence[UploadRow]) -> None:
    """The caller holds the batch's file lock."""
    _complete(store, uploads)
    files = {PurePosixPath(upload.path): upload for upload in uploads}
    names = sort_names(files, store.sources / batch_id)
    archives = [files.pop(path) for path in names.archives]
    checksums = {path: upload.sha256 or _OF_NOTHING for path, upload in files.items()}
    delivery = Delivery(store.sources / batch_id, checksums, is_unpacked=False)
    loose = Contents.of(delivery, names.main, [stray(path) for path in names.ignored])
    zips = {file_path(store, upload): open_archive(store, upload) for upload in archives}
    found = [loose, *zips.values()]
    arrivals = [arrival for contents in found for arrival in contents.arrivals]

    with store.write() as session:
        study, batch = lock_visible(session, BatchRow, batch_id, caller)
        rows = uploads_of(session, batch)
        if [row.id for row in rows] != [upload.id for upload in uploads]:
            raise ConflictError("This batch's files have changed just now. Finish it again.")
        if batch.finished_at is not None:
            return
        batch.finished_at = now()
        batch.ignored = batch.ignored + [file.model_dump() for one in found for file in one.ignored]
        sources = admit(session, study, batch, arrivals)
        _record(session, caller, study, batch, list(sources.values()), len(arrivals) - len(sources))

        # Neither the bytes nor the name of a second copy may outlive a participant's withdrawal.
        surplus = {file for contents in found for file in _surplus(contents, sources)}
        for file, contents in zips.items():
            if not any(one in sources for one in contents.arrivals):
                surplus |= {file, *contents.files}
            elif any(one not in sources for one in contents.arrivals):
                surplus |= _strays(unpacked_folder(store, batch_id), contents, sources)
        for row in rows:
            if file_path(store, row) in surplus:
                session.delete(row)
            elif row.size == 0:
                row.sha256 = _OF_NOTHING
    if batch.replaces_id:
        forget_retired(store, study.id)
    _remove(store, {*surplus, *zips})


def _complete(store: Store, uploads: Sequence[UploadRow]) -> None:
    lost = [one for one in uploads if one.received == one.size and has_lost(store, one)]
    for upload in lost:
        record_offset(store, upload, 0)
    if missing := [one.path for one in uploads if one.received < one.size or one in lost]:
        raise ConflictError(
            f"Not all of {listing(missing)} has arrived. Send the rest, or delete "
            "those uploads, and finish the batch again."
        )
    for upload in uploads:
        if upload.size == 0:  # A client has nothing to send for an empty file.
            create_file(store, upload)


def _surplus(contents: Contents, new: dict[Arrival, SourceRow]) -> set[Path]:
    if contents.arrivals and not any(one in new for one in contents.arrivals):
        return contents.files
    needed = {file for one in contents.arrivals if one in new for file in one.files}
    return {file for one in contents.arrivals for file in one.files} - needed


def _strays(root: Path, contents: Contents, new: dict[Arrival, SourceRow]) -> set[Path]:
    """What a zip holds beside its recordings, but for files that bear a new one's name."""
    kept = [one for one in contents.arrivals if one in new]
    stems = {(one.main.parent, stem(one.main).lower()) for one in kept}
    paths = (PurePosixPath(file.path) for file in contents.ignored)
    strays = {root / path for path in paths if (path.parent, path.stem.lower()) not in stems}
    return strays.difference(*(one.files for one in kept))


def _remove(store: Store, files: Iterable[Path]) -> None:
    for file in files:
        file.unlink(missing_ok=True)
        with suppress(OSError):  # Up to the first folder that still holds something.
            for folder in file.relative_to(store.sources).parents[:-1]:
                (store.sources / folder).rmdir()


def _record(
    session: Session,
    caller: Caller,
    study: StudyRow,
    batch: BatchRow,
    sources: list[SourceRow],
    n_duplicates: int,
) -> None:
    detail = f"for {batch.site.name}" if batch.site.name else "for no named site"
    if batch.replaces_id:
        detail += f", in place of {session.get_one(RecordingRow, batch.replaces_id).code}"
    recordings = recordings_of(session, study, reading(sources))
    elsewhere = at_other_sites(session, batch, sources)
    for recording in recordings:
        twins = listing(elsewhere.get(recording.sources[0].signal_sha256, ()))
        remark = f", with the same samples as {twins} of another site" if twins else ""
        record_about(session, caller.name, Event.UPLOAD, recording, detail + remark)
    untaken = len(set(sources) - {source for one in recordings for source in one.sources})
    for count, which in ((untaken, "no task takes"), (n_duplicates, "the site had sent before")):
        if count:
            files = counted(count, "file")
            record(session, caller.name, Event.UPLOAD, study.id, f"{files} that {which}, {detail}")
