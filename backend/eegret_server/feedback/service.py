"""A recording's feedback. It never opens a review or a rerun, which may be blind."""

from eegret.feedback import Advice, Appraisal, advise_on, appraise
from eegret.measures import Measures
from eegret.measures.rating import Cutoffs
from eegret.protocols import Protocol, with_deviations
from eegret_server.accounts.callers import Caller
from eegret_server.feedback.schemas import Feedback
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.runs.service import open_run
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.deviations import deviations_of

_REMEDIES = {
    Status.FAILED: "If the file is at fault, send a sound copy in its place.",
    Status.NEEDS_INPUT: "Choose Answer in its row on the study's page. It is cleaned after that.",
}


def get_feedback(store: Store, caller: Caller, recording_id: str) -> Feedback:
    with store.read() as session:
        recording = get_visible(session, RecordingRow, recording_id, caller)
        status, deviations = recording.status, deviations_of(recording)
        row = recording.run if status == Status.READY else None
        measures = row.measures if row else None
        cutoffs = Cutoffs.model_validate(recording.study.cutoffs)
        has_protocol = Protocol.model_validate(recording.task.protocol) != Protocol()

    found = Appraisal([], [], [])
    if row:
        run = with_deviations(open_run(store, row), deviations)
        found = appraise(run, cutoffs.apply(Measures.model_validate(measures)))
        if has_protocol and not deviations:
            found.fine.append("It follows the study's protocol.")
    elif remedy := _REMEDIES.get(status):
        problem = recording.message or ""
        found.advice.append(Advice(code=status.value, problem=problem, remedy=remedy))
        found.advice.extend(advise_on(deviations))
    return Feedback(
        code=recording.code, status=status, retired=recording.retired, **found._asdict()
    )
