"""Which cleaning of each recording a study's results are of. It opens no file.

Results are passed on, so every recording, participant and session goes by its code.
"""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.analyses.cases import CaseFacts
from eegret.measures.rating import Cutoffs
from eegret.summaries.documents import Absent
from eegret.values import Value
from eegret_server.groups.matching import match_groups
from eegret_server.members.models import MemberRow, Role
from eegret_server.participants.codes import participant_code, participant_number, session_codes
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.queries import IN_USE
from eegret_server.recordings.reviewing import WITH_REVIEWS, review_state
from eegret_server.reviews.models import SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.runs.publishing import stop_message
from eegret_server.studies.models import StudyRow
from eegret_server.studies.supervision import Supervision

# A recording's own message may name its files.
_ABSENCES = {
    Status.FAILED: {"status": "failed", "problem": "Its cleaning failed."},
    Status.NEEDS_INPUT: {"status": "needs_input", "problem": "It needs an answer to be cleaned."},
}
_WAITING = {"status": "waiting", "problem": "It was still to be cleaned."}


class Standing(Value):
    """A cleaned recording's final review or, without one, the machine's run."""

    recording_id: str
    facts: CaseFacts
    run_id: str
    """It may be an earlier run, or a rerun."""
    machine_run_id: str
    """The run before any rerun."""
    signature_id: str | None
    signer_id: str | None
    is_superseded: bool
    """It was signed, and has been cleaned again since."""
    is_stopped: bool
    """Its recipe's stop rule fired, and nobody has signed it."""
    other_run_ids: dict[str, str]
    """The machine's runs of other recipes under the same settings, by the recipes' names."""


class Standings(Value):
    """All of a study's recordings but the retired ones, in the order of their codes."""

    cleaned: tuple[Standing, ...]
    absent: dict[str, Absent]
    """By recording's id."""


def standings_of(session: Session, study: StudyRow) -> Standings:
    query = select(RecordingRow).where(RecordingRow.study_id == study.id, IN_USE)
    recordings = session.scalars(query.options(*WITH_REVIEWS).order_by(RecordingRow.number)).all()
    groups, session_code = match_groups(session, study).groups, session_codes(session, study)
    runs, without_results = _machine_runs(session, study), _without_results(session, study)
    supervision = Supervision.model_validate(study.supervision)
    cutoffs = Cutoffs.model_validate(study.cutoffs)

    cleaned, absent = [], {}
    for one in recordings:
        names = {
            "recording": one.code,
            "participant": participant_code(one),
            "site": one.site.name,
            "session": session_code(one),
            "task": one.task.name,
            "group": groups.get(participant_number(one) or 0),
        }
        if final := _open_final(one, without_results):
            run, rated = final.review.run, {"verdict": final.verdict, "checked": "signed"}
        elif one.run and one.status == Status.READY:
            run = one.run
            is_accepted = review_state(one, supervision.reason(run, cutoffs)) == "accepted"
            rated = {"verdict": run.rating, "checked": "accepted" if is_accepted else "unsigned"}
        else:
            absent[one.id] = Absent.model_validate(names | _ABSENCES.get(one.status, _WAITING))
            continue
        cleaned.append(
            Standing(
                recording_id=one.id,
                facts=CaseFacts.model_validate(names | rated),
                run_id=run.id,
                machine_run_id=run.rerun_of or run.id,
                signature_id=final and final.id,
                signer_id=final and final.review.user_id,
                is_superseded=final is not None and not one.is_fresh(final),
                is_stopped=not final and run.outside_limits and bool(stop_message(run)),
                other_run_ids=_others(run, runs[one.id]),
            )
        )
    return Standings(cleaned=tuple(cleaned), absent=absent)


def _open_final(recording: RecordingRow, without_results: set[str]) -> SignatureRow | None:
    """A signature from before a double review stays final, but must not reach its blind pair."""
    final, assignment = recording.final, recording.assignment
    if final and assignment:
        for user in assignment.reviewers:
            sees_results = user.is_admin or user.id not in without_results
            if sees_results and assignment.blinds(user.id) and user.id != final.review.user_id:
                return None
    return final


def _without_results(session: Session, study: StudyRow) -> set[str]:
    """The ids of the members whose role does not show them results."""
    roles = MemberRow.role.in_([Role.REVIEWER, Role.UPLOADER])
    query = select(MemberRow.user_id).where(MemberRow.study_id == study.id, roles)
    return set(session.scalars(query))


def _machine_runs(session: Session, study: StudyRow) -> dict[str, list[RunRow]]:
    query = select(RunRow).where(RunRow.study_id == study.id, RunRow.rerun_of.is_(None))
    runs = defaultdict(list)
    for run in session.scalars(query.order_by(RunRow.id)):
        runs[run.recording_id].append(run)
    return runs


def _others(run: RunRow, runs: Sequence[RunRow]) -> dict[str, str]:
    """Of several with one recipe, the newest."""
    newest = {
        one.recipe_key: one
        for one in runs
        if one.recipe_key != run.recipe_key and one.settings_sha256 == run.settings_sha256
    }
    return {one.recipe_name: one.id for one in newest.values()}
