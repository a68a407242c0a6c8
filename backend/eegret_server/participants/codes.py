"""A participant's id is cut from a file's name, so reviewers and exports get a code instead."""

import re
from collections.abc import Callable, Sequence
from string import ascii_uppercase

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from eegret_server.participants.models import ParticipantRow, SessionLabelRow
from eegret_server.recordings.models import RecordingRow
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.models import SourceRow

_KEYS_AT_ONCE = 1000
_SMALL_NUMBER = re.compile("0*[0-9]{1,2}")


def participant_number(recording: RecordingRow) -> int | None:
    """That of the first source that has one."""
    return next(filter(None, (source.participant_number for source in recording.sources)), None)


def participant_code(recording: RecordingRow) -> str | None:
    return numbered_code(participant_number(recording))


def numbered_code(participant_number: int | None) -> str | None:
    return f"P-{participant_number:04}" if participant_number else None


def session_codes(session: Session, study: StudyRow) -> Callable[[str | None], str | None]:
    """A session's code is its label if that is a small number, and otherwise letters: A, B, …"""
    numbers = {row.key: row.number for row in _session_labels(session, study)}

    def code(label: str | None) -> str | None:
        if not (key := key_of(label)):
            return None
        return str(int(key)) if _SMALL_NUMBER.fullmatch(key) else _letters(numbers[key])

    return code


def key_of(participant: str | None) -> str | None:
    """`p07` is `P07`: a withdrawal must not miss a file for the case of a letter."""
    return participant and participant.casefold()


def number_participants(session: Session, study: StudyRow, sources: Sequence[SourceRow]) -> None:
    """Call this for the sources of a locked study whose ids or sessions may have changed."""
    own = ParticipantRow.study_id == study.id
    keys = {key_of(source.participant) for source in sources}
    known = select(ParticipantRow.site_id, ParticipantRow.key, ParticipantRow.number).where(own)
    if len(keys) <= _KEYS_AT_ONCE:
        known = known.where(ParticipantRow.key.in_(keys))
    numbers = {(site_id, key): number for site_id, key, number in session.execute(known)}
    last = session.scalar(select(func.max(ParticipantRow.number)).where(own)) or 0
    for source in sources:
        site_id, key = source.batch.site_id, key_of(source.participant)
        if key and (site_id, key) not in numbers:
            numbers[site_id, key] = last = last + 1
            session.add(ParticipantRow(study_id=study.id, site_id=site_id, key=key, number=last))
        source.participant_number = numbers[site_id, key] if key else None
    _number_sessions(session, study, sources)


def forget_unused_ids(session: Session, study: StudyRow) -> None:
    """Those that no source has any longer. One that was corrected may have been a name."""
    used = select(SourceRow.participant_number).where(
        SourceRow.study_id == study.id, SourceRow.participant_number.is_not(None)
    )
    session.execute(
        update(ParticipantRow)
        .where(ParticipantRow.study_id == study.id, ParticipantRow.number.not_in(used))
        .values(key=None)
    )
    labels = select(SourceRow.session).where(SourceRow.study_id == study.id).distinct()
    keys = set(map(key_of, session.scalars(labels)))
    for row in _session_labels(session, study):
        if row.key not in keys:
            row.key = None


def _number_sessions(session: Session, study: StudyRow, sources: Sequence[SourceRow]) -> None:
    keys = dict.fromkeys(filter(None, (key_of(source.session) for source in sources)))
    if not (wanted := [key for key in keys if not _SMALL_NUMBER.fullmatch(key)]):
        return
    rows = _session_labels(session, study)
    known = {row.key for row in rows}
    for number, key in enumerate((k for k in wanted if k not in known), start=len(rows) + 1):
        session.add(SessionLabelRow(study_id=study.id, number=number, key=key))


def _session_labels(session: Session, study: StudyRow) -> Sequence[SessionLabelRow]:
    query = select(SessionLabelRow).where(SessionLabelRow.study_id == study.id)
    return session.scalars(query).all()


def _letters(number: int) -> str:
    """As a spreadsheet names its columns."""
    before, last = divmod(number - 1, len(ascii_uppercase))
    return (_letters(before) if before else "") + ascii_uppercase[last]
