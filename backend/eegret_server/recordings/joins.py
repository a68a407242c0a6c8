"""One recording from several files, as when an amplifier was restarted within a block."""

from collections.abc import Sequence
from itertools import combinations

from eegret.sites import SiteProfile
from eegret.wording import listing
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record_about
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError, InvalidError
from eegret_server.recordings.caches import forget_retired
from eegret_server.recordings.making import make_recording
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.retiring import retire
from eegret_server.recordings.schemas import NewJoin, Recording
from eegret_server.recordings.service import describe
from eegret_server.recordings.status import lock_visible_study
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow


def join_recordings(store: Store, caller: Caller, study_id: str, join: NewJoin) -> Recording:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        parts = [get_visible(session, RecordingRow, part, caller) for part in join.recording_ids]
        _check(study, parts)
        sources = [source for part in parts for source in part.sources]
        joined = make_recording(session, study, sources, parts[0].task)
        joined.note = "\n".join(dict.fromkeys(part.note for part in parts if part.note)) or None
        joined.bad_channels = list(dict.fromkeys(c for part in parts for c in part.bad_channels))
        for part in parts:
            retire(session, study, part)
            record_about(session, caller.name, Event.RETIREMENT, part, f"joined into {joined.code}")
        described = describe(joined, caller)
    forget_retired(store, study.id)
    return described


def _check(study: StudyRow, parts: Sequence[RecordingRow]) -> None:
    codes = listing(part.code for part in parts)
    sources = [source for part in parts for source in part.sources]
    if any(part.study_id != study.id for part in parts):
        raise InvalidError("Only this study's recordings can be joined here.")
    if retired := [part.code for part in parts if part.retired]:
        raise ConflictError(f"A retired recording cannot be joined. Restore {listing(retired)}.")
    if len({part.task_id for part in parts}) > 1:
        raise ConflictError(f"{codes} belong to different tasks. Give them the same one first.")
    if len({part.site_id for part in parts}) > 1:
        raise ConflictError(f"{codes} come from different sites, so they cannot be joined.")
    if len(set(sources)) < len(sources):
        raise InvalidError("A recording cannot be joined to itself. Name each one once.")
    people = {s.participant_number: s.participant for s in sources if s.participant}
    if len(people) > 1:
        raise ConflictError(
            f"{codes} belong to the participants {listing(sorted(people.values()))}. If they are "
            "one person, correct that first."
        )
    answers = [SiteProfile.model_validate(source.answers) for source in sources]
    if any(one.under(other) != other.under(one) for one, other in combinations(answers, 2)):
        raise ConflictError(
            f"{codes} were given different answers to the same question, and a joined recording "
            "is read in one way. Give them the same answer first."
        )
