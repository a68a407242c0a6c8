"""Answering the question of a held recording, for its own files or for its whole site."""

from sqlalchemy import and_, or_

from eegret.sites import SiteProfile
from eegret_server.accounts.callers import Caller
from eegret_server.errors import InvalidError
from eegret_server.jobs.service import enqueue
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.outdating import compare_with_run
from eegret_server.recordings.queries import IN_USE, reading, recordings_of
from eegret_server.recordings.service import check_in_use
from eegret_server.recordings.status import lock_visible
from eegret_server.sites.positions import check_cap
from eegret_server.sites.profiles import without
from eegret_server.sites.schemas import Answer, Released
from eegret_server.store import Store


def answer_question(store: Store, caller: Caller, recording_id: str, answer: Answer) -> Released:
    """A recording that is not held takes an answer too, so that a wrong one can be put right."""
    check_cap(answer.profile)
    if answer.profile == SiteProfile():
        raise InvalidError("The answer is empty. State a cap, a unit or whatever was asked for.")

    with store.write() as session:
        study, recording = lock_visible(session, RecordingRow, recording_id, caller)
        check_in_use(recording)

        for source in recording.sources:
            # An earlier answer of the source's own would hide the one that goes to the site.
            own = without(SiteProfile.model_validate(source.answers), answer.profile)
            own = own if answer.save_to_site else own.under(answer.profile)
            source.answers = own.model_dump(mode="json")
        # A running job has read the old profile. A queued one has not.
        stale = RecordingRow.status.in_([Status.RUNNING, Status.NEEDS_INPUT, Status.FAILED])
        again = [RecordingRow.id == recording.id, and_(reading(recording.sources), stale)]
        if answer.save_to_site:
            site, before = recording.site, SiteProfile.model_validate(recording.site.profile)
            profile = without(before, answer.profile).under(answer.profile)
            at_site = RecordingRow.site_id == site.id
            if recording.question:
                again.append(and_(at_site, RecordingRow.question == recording.question))
            if profile != before:
                again.append(and_(at_site, RecordingRow.status == Status.RUNNING))
            site.profile = profile.model_dump(mode="json")

        rows = recordings_of(session, study, IN_USE, or_(*again))
        released = sum(row.status == Status.NEEDS_INPUT for row in rows)
        for row in rows:
            enqueue(session, study, row)
        for row in recordings_of(session, study, RecordingRow.site_id == recording.site_id):
            compare_with_run(study, row)
        return Released(released=released)
