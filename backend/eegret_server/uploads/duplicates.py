"""Recognising samples that a site has sent before.

Only the site's own sources count, so an answer never tells what another site has.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from eegret_server.recordings.corrections import identify_source
from eegret_server.recordings.making import take_sources
from eegret_server.recordings.models import LinkRow, RecordingRow, Status
from eegret_server.recordings.retiring import replace
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.arrivals import Arrival
from eegret_server.uploads.models import BatchRow, DuplicateRow, SourceRow
from eegret_server.uploads.schemas import Duplicate


def admit(
    session: Session, study: StudyRow, batch: BatchRow, arrivals: Sequence[Arrival]
) -> dict[Arrival, SourceRow]:
    """Make sources and recordings of what is new, and note the rest. The study is locked."""
    old = session.get_one(RecordingRow, batch.replaces_id) if batch.replaces_id else None
    at_site = _with_samples_of(arrivals).where(BatchRow.site_id == batch.site_id)
    # Of several, the last one in use.
    earlier = session.scalars(at_site.order_by(SourceRow.retired.desc(), SourceRow.id))
    twins = {source.signal_sha256: source for source in earlier}
    made = _recordings_by_source(session, twins.values())

    sources, mended = {}, {}
    for arrival in arrivals:
        twin = twins.get(arrival.signal_sha256) if arrival.signal_sha256 else None
        if twin and (twin.batch is batch or not _gives_way(twin, made[twin.id], arrival, old)):
            session.add(_duplicate(batch, arrival, twin))
            continue
        source = sources[arrival] = twins[arrival.signal_sha256] = _source(study, batch, arrival)
        if twin and not old:
            mended[source] = twin
    session.add_all(sources.values())
    session.flush()
    for source in sources.values():
        identify_source(source, study)

    for source, twin in mended.items():
        twin.retired = True
        if made[twin.id]:
            replace(session, study, made[twin.id][0], [source])
    if old and sources:
        replace(session, study, old, list(sources.values()))
    else:
        take_sources(session, study, list(sources.values()))
    return sources


def at_other_sites(
    session: Session, batch: BatchRow, sources: Collection[SourceRow]
) -> dict[str | None, list[str]]:
    """The codes of recordings with these sources' samples. Only a coordinator may hear of them."""
    others = session.scalars(
        _with_samples_of(sources).where(
            BatchRow.study_id == batch.study_id,
            BatchRow.site_id != batch.site_id,
            ~SourceRow.retired,
        )
    ).all()
    made = _recordings_by_source(session, others)
    codes: dict[str | None, list[str]] = defaultdict(list)
    for other in others:
        codes[other.signal_sha256] += [recording.code for recording in made[other.id]]
    return codes


def duplicates_of(session: Session, batch: BatchRow) -> Iterator[Duplicate | str]:
    """One for each recording that a file already is, or its path alone if no task has taken it."""
    rows = session.scalars(select(DuplicateRow).where(DuplicateRow.batch_id == batch.id)).all()
    made = _recordings_by_source(session, (row.source for row in rows))
    for row in sorted(rows, key=lambda row: row.path):
        if not made[row.source_id]:
            yield row.path
        for recording in made[row.source_id]:
            message = _message(row, recording)
            yield Duplicate(path=row.path, recording_id=recording.id, message=message)


def _gives_way(
    twin: SourceRow, made: Sequence[RecordingRow], arrival: Arrival, old: RecordingRow | None
) -> bool:
    """Whether the same samples are sent again in order to mend something."""
    differs = twin.files_sha256 != arrival.files_sha256
    if old:  # A corrected header, or a return to a file that was replaced.
        return differs if twin in old.sources else twin.retired
    if not made:  # No task took its name.
        return differs or twin.path != str(arrival.main)
    stuck = (Status.FAILED, Status.NEEDS_INPUT)  # Perhaps for want of a companion.
    return differs and all(one.status in stuck and not one.run_id for one in made)


def _message(row: DuplicateRow, recording: RecordingRow) -> str:
    name = "" if row.source.path == row.path else f" as “{row.source.path}”"
    known = f"It was uploaded before{name}, and is {recording.code}"
    if recording.retired:
        return f"{known}, which is retired. To use it, restore it in its details."
    if row.differs:
        return (
            f"{known}. Its header or sidecars differ from the first ones, and were not used. To "
            f"use them, replace {recording.code} in its details."
        )
    return f"{known}."


def _with_samples_of(some: Iterable[Arrival | SourceRow]) -> Select[SourceRow]:
    checksums = {one.signal_sha256 for one in some if one.signal_sha256}
    return select(SourceRow).join(SourceRow.batch).where(SourceRow.signal_sha256.in_(checksums))


def _recordings_by_source(
    session: Session, sources: Iterable[SourceRow]
) -> dict[str, list[RecordingRow]]:
    """Those in use or, where there is none, the retired ones."""
    made: dict[str, list[RecordingRow]] = {source.id: [] for source in sources}
    linked = select(LinkRow.source_id, RecordingRow).join(RecordingRow.links)
    for source_id, recording in session.execute(
        linked.where(LinkRow.source_id.in_(made)).order_by(RecordingRow.number)
    ):
        made[source_id].append(recording)
    return {key: [one for one in some if not one.retired] or some for key, some in made.items()}


def _source(study: StudyRow, batch: BatchRow, arrival: Arrival) -> SourceRow:
    return SourceRow(
        study_id=study.id,
        batch=batch,
        path=str(arrival.main),
        is_unpacked=arrival.is_unpacked,
        signal_sha256=arrival.signal_sha256,
        files_sha256=arrival.files_sha256,
    )


def _duplicate(batch: BatchRow, arrival: Arrival, twin: SourceRow) -> DuplicateRow:
    return DuplicateRow(
        study_id=batch.study_id,
        batch_id=batch.id,
        path=str(arrival.main),
        source=twin,
        differs=twin.files_sha256 != arrival.files_sha256,
    )
