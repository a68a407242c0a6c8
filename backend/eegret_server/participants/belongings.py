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
from eegret_server.uploads.models import BatchRow, SourceRow, UploadRow


@dataclass(frozen=True)
class Belongings:
    sources: list[SourceRow]
    recordings: list[RecordingRow]
    """All that read any of the sources, retired and joined ones too."""
    neighbours: list[SourceRow]
    """Other people's sources in the same batches."""
    unfinished: list[UploadRow]
    """Files with the participant's id in their names that never became a source."""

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
    return Belongings(
        sources=sorted(sources, key=lambda source: source.id),
        recordings=recordings,
        neighbours=[source for source in beside if source not in sources],
        unfinished=[upload for upload in uploads if _names(upload.path, study, recording)],
    )


def forget_ignored(
    session: Session, study: StudyRow, recording: RecordingRow, sources: Sequence[SourceRow]
) -> None:
    """Batches keep the names of the files that they left out, with reasons that quote others."""
    own, names = {s.batch_id for s in sources}, {PurePosixPath(s.path).name for s in sources}
    at_site = select(BatchRow).where(BatchRow.site_id == recording.site_id)
    for batch in session.scalars(at_site.options(undefer(BatchRow.ignored))):
        paths = [file["path"] for file in batch.ignored]
        if batch.id in own or any(
            path.rpartition("/")[2] in names or _names(path, study, recording) for path in paths
        ):
            batch.ignored = []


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
