"""What the id in `/runs/{id}` names: a run, or a signature on one."""

from typing import NamedTuple

from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.reviewing import open_signatures
from eegret_server.reviews.models import SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.studies.access import get_visible, visible


class Found(NamedTuple):
    run: RunRow
    signature: SignatureRow | None


def find_run(session: Session, named_id: str, caller: Caller) -> Found:
    if signature := session.get(SignatureRow, named_id):
        review = signature.review
        recordings = visible(RecordingRow, caller).where(RecordingRow.id == review.recording_id)
        recording = session.scalar(recordings)
        if recording and signature in open_signatures(recording, caller):
            return Found(get_visible(session, RunRow, review.run_id, caller), signature)
    return Found(get_visible(session, RunRow, named_id, caller), None)
