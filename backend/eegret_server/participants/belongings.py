"""The rows that are one participant's."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from sqlalchemy import exists, select
from sqlalchemy.orm import Session, undefer

from eegret.tasks import identify
from eegret_server.participants.codes import key_of, participant_number
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.queries import reading, recordings_of
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.models import BatchRow, DuplicateRow, SourceRow, UploadRow


@dataclass(frozen=True)
class Belongings:
    sources: list[SourceRow]
    recordings: list[RecordingRow]
    """All that read any of the sources, retired and joined ones too."""
    neighbours: list[SourceRow]
    """Other people's sources in the same batches."""
    unfinished: list[UploadRow]
    """Files that never became a source, with the participant's id or their samples."""
    repeats: list[DuplicateRow]
    """Files with the participant's id in their names, that the site had sent before."""

    @property
    def ids(self) -> set[str]:
        rows = (*self.sources, *self.recordings, *self.neighbours, *self.unfinished)
        return {row.id for row in rows}


def belongings_of(session: Session, study: StudyRow, recording: RecordingRow) -> Belongings:
    """Those of a recording's participant. With no id, they are what is tied to its own files."""
    number = participant_number(recording)
    sources = {s for s in recording.sources if s.participant_number in (None, number)}
    if number:
        same = SourceRow.study_id == study.id, SourceRow.participant_number == number
        sources.update(session.scalars(select(SourceRow).where(*same)))
    while True:
        recordings = recordings_of(session, study, reading(sources))
        if not (more := _tied(session, sources, recordings) - sources):
            break
        sources |= more

    batch_ids = {source.batch_id for source in sources}
    beside = session.scalars(select(SourceRow).where(SourceRow.batch_id.in_(batch_ids)))
    sourceless = select(BatchRow.id).where(
        BatchRow.site_id == recording.site_id, ~exists().where(SourceRow.batch_id == BatchRow.id)
    )
    uploads = session.scalars(select(UploadRow).where(UploadRow.batch_id.in_(sourceless)))
    checksums = _checksums(session, sources)
    at_site = select(BatchRow.id).where(BatchRow.site_id == recording.site_id)
    repeats = session.scalars(select(DuplicateRow).where(DuplicateRow.batch_id.in_(at_site)))
    return Belongings(
        sources=sorted(sources, key=lambda source: source.id),
        recordings=recordings,
        neighbours=[source for source in beside if source not in sources],
        unfinished=[
            upload
            for upload in uploads
            if upload.sha256 in checksums or _names(upload.path, study, recording)
        ],
        repeats=[
            one for one in repeats if one.source in sources or _names(one.path, study, recording)
        ],
    )


def copies_of(session: Session, study: StudyRow, belongings: Belongings) -> list[RecordingRow]:
    """The recordings that have the same samples under another id or site, and so stay."""
    checksums = {source.signal_sha256 for source in belongings.sources if source.signal_sha256}
    same = SourceRow.study_id == study.id, SourceRow.signal_sha256.in_(checksums)
    twins = {*session.scalars(select(SourceRow).where(*same))}
    twins |= {one.source for one in belongings.repeats}
    found = recordings_of(session, study, reading(twins))
    return [one for one in found if one not in belongings.recordings]


def forget_names(
    session: Session, study: StudyRow, recording: RecordingRow, belongings: Belongings
) -> None:
    """Batches keep the names of the files that they left out, with reasons that quote others."""
    own = {one.batch_id for one in belongings.sources} | {r.batch_id for r in belongings.repeats}
    names = {PurePosixPath(source.path).name for source in belongings.sources}
    for repeat in belongings.repeats:
        session.delete(repeat)
    at_site = select(BatchRow).where(BatchRow.site_id == recording.site_id)
    for batch in session.scalars(at_site.options(undefer(BatchRow.ignored))):
        paths = [file["path"] for file in batch.ignored]
        if batch.id in own or any(
            path.rpartition("/")[2] in names or _names(path, study, recording) for path in paths
        ):
            batch.ignored = []


def _checksums(session: Session, sources: set[SourceRow]) -> set[str]:
    """Of each source's largest file. Other people may have the very same header or sidecar."""
    batch_ids = {source.batch_id for source in sources}
    uploads = select(UploadRow).where(UploadRow.batch_id.in_(batch_ids), UploadRow.size > 0)
    largest = {
        (upload.batch_id, PurePosixPath(upload.path).with_suffix("")): upload.sha256
        for upload in session.scalars(uploads.order_by(UploadRow.size))
    }
    found = (largest.get((s.batch_id, PurePosixPath(s.path).with_suffix(""))) for s in sources)
    return set(filter(None, found))


def _tied(
    session: Session, sources: set[SourceRow], recordings: Sequence[RecordingRow]
) -> set[SourceRow]:
    """The sources with no id that are joined to these, or that these have replaced.

    A join that was undone, or a replaced recording that was restored, ties nothing.
    """
    replaced_ids = {source.batch.replaces_id for source in sources}
    replaced = session.scalars(select(RecordingRow).where(RecordingRow.id.in_(replaced_ids)))
    tied = {s for one in recordings for s in one.sources if s.retired or not one.retired}
    tied |= {source for one in replaced for source in one.sources if source.retired}
    return {source for source in tied if source.participant_number is None}


def _names(path: str, study: StudyRow, recording: RecordingRow) -> bool:
    """Whether a path has the id of the recording's participant."""
    if not (key := key_of(recording.identity("participant"))):
        return False
    return key_of(identify(PurePosixPath(path), study.name_pattern).participant) == key
