"""Where a recording stands with its reviewers, as far as the caller may know."""

from typing import Literal

from pydantic import BaseModel, Field
from sqlalchemy.orm import selectinload

from eegret.measures.rating import Cutoffs
from eegret.measures.results import Rating
from eegret_server.accounts.callers import Caller
from eegret_server.members.models import Role
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.reviews.models import ReviewRow, SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.sessions.models import AssignmentRow
from eegret_server.studies.supervision import Reason, Supervision

State = Literal["to_review", "in_review", "to_adjudicate", "signed", "accepted", "changed"]

WITH_REVIEWS = (
    selectinload(RecordingRow.reruns),
    selectinload(RecordingRow.assignment),
    selectinload(RecordingRow.reviews).options(
        selectinload(ReviewRow.signatures),
        selectinload(ReviewRow.user),
        selectinload(ReviewRow.run),
    ),
)
"""Spares a list the queries of each recording's `review_status`."""


class Assignment(BaseModel):
    session_id: str
    session: str
    reviewers: list[str] = Field(description="Two review blind.")
    signed: list[str] = Field(description="Those of them who have signed.")
    agree: bool | None = Field(description="Whether the two agree in all. Null until both signed.")
    adjudicator: str | None = Field(description="Who has begun to adjudicate.")
    may_adjudicate: bool = Field(description="Whether the caller could begin to.")
    closed: bool = Field(description="Whether the caller's own review can no longer change.")
    duty: Literal["review", "adjudicate"] | None = Field(description="What awaits the caller.")


class ReviewStatus(BaseModel):
    state: State = Field(
        description="`accepted` is by the machine, and no person has signed. `changed` has been "
        "cleaned again since it was signed, and that signature is still the final one."
    )
    reason: Reason | None = Field(description="Why the study wants a person to review it.")
    verdict: Rating | None = Field(description="The final signature's, if `signed` or `changed`.")
    by: str | None = Field(description="The person who signed, or who is at work.")
    final_id: str | None = Field(description="The final signature. `/runs/{id}` shows its review.")
    assignment: Assignment | None = Field(description="If it is in a review session.")


def current_run(recording: RecordingRow, caller: Caller) -> RunRow | None:
    if caller.reviews(recording.study_id):
        return recording.run_for(caller.id)
    return final.review.run if (final := recording.final) else recording.run


def open_signatures(recording: RecordingRow, caller: Caller) -> list[SignatureRow]:
    """Those whose reviews the caller may see."""
    if not caller.reviews(recording.study_id):
        return [final] if (final := recording.final) else []
    if not (assignment := recording.assignment):
        return recording.signatures
    if assignment.blinds(caller.id):
        return [one for one in recording.signatures if one.review.user_id == caller.id]
    return list(dict.fromkeys([*assignment.pair, *recording.signatures]))


def open_final(recording: RecordingRow, caller: Caller) -> SignatureRow | None:
    """The final signature, unless the caller must stay blind to it."""
    assignment = recording.assignment
    return None if assignment and assignment.blinds(caller.id) else recording.final


def may_adjudicate(assignment: AssignmentRow, caller: Caller) -> bool:
    role = caller.membership(assignment.session.study_id).role
    is_named = role == Role.REVIEWER and caller.id == assignment.session.adjudicator_id
    return role == Role.COORDINATOR or is_named


def review_state(recording: RecordingRow, reason: Reason | None) -> State:
    """Of a ready recording. It is the same for everyone."""
    assignment, final = recording.assignment, recording.final
    if final and (not assignment or assignment.is_done(recording.signatures)):
        return "signed" if recording.is_fresh(final) else "changed"
    if assignment and assignment.pair:
        return "to_adjudicate"
    if _at_work(recording):
        return "in_review"
    return "to_review" if reason or assignment else "accepted"


def review_status(recording: RecordingRow, caller: Caller) -> ReviewStatus | None:
    if not (run := recording.run) or recording.status != Status.READY:
        return None
    cutoffs = Cutoffs.model_validate(recording.study.cutoffs)
    reason = Supervision.model_validate(recording.study.supervision).reason(run, cutoffs)
    state, assignment = review_state(recording, reason), recording.assignment
    final = open_final(recording, caller)
    verdict = by = None
    if final and state in ("signed", "changed"):
        verdict, by = final.verdict, final.review.user.name
        if assignment and final in assignment.pair:
            by = " and ".join(user.name for user in assignment.reviewers)
    elif state == "in_review" and not assignment:
        by = _at_work(recording)[-1].user.name
    return ReviewStatus(
        state=state,
        reason=reason,
        verdict=verdict,
        by=by,
        final_id=final.id if final else None,
        assignment=assignment and _describe(assignment, recording, state, caller),
    )


def people_concerned(recording: RecordingRow) -> set[str]:
    """The ids of all who may see the recording otherwise than others in their role do."""
    ids = {rerun.reviewer_id for rerun in recording.reruns}
    ids |= {review.user_id for review in recording.reviews}
    if one := recording.assignment:
        ids |= {one.first_id, one.second_id, one.adjudicator_id, one.session.adjudicator_id}
    return {user_id for user_id in ids if user_id}


def has_signed(recording: RecordingRow, user_id: str) -> bool:
    """Whether this person's part in the recording's session is done."""
    if (assignment := recording.assignment) and assignment.is_closed_to(user_id):
        return True
    run = recording.run_for(user_id)
    return any(
        (one.review.user_id, one.review.run) == (user_id, run) for one in recording.signatures
    )


def _at_work(recording: RecordingRow) -> list[ReviewRow]:
    # Overrides on a run that was only tried are no review of the recording.
    begun = [review for review in recording.reviews if review.run.current_since]
    if assignment := recording.assignment:
        return [review for review in begun if review.user in assignment.reviewers]
    return begun


def _describe(
    assignment: AssignmentRow, recording: RecordingRow, state: State, caller: Caller
) -> Assignment:
    reviewers = assignment.reviewers
    signed = [one for one in reviewers if assignment.pair or has_signed(recording, one.id)]
    may = bool(assignment.pair) and may_adjudicate(assignment, caller)
    duty = None
    if assignment.adjudicator_id == caller.id:
        duty = None if has_signed(recording, caller.id) else "adjudicate"
    elif may and state != "signed" and not assignment.adjudicator_id:
        duty = "adjudicate" if assignment.session.adjudicator_id in (None, caller.id) else None
    elif any(one.id == caller.id and one not in signed for one in reviewers):
        duty = "review"
    return Assignment(
        session_id=assignment.session_id,
        session=assignment.session.name,
        reviewers=[one.name for one in reviewers],
        signed=[one.name for one in signed],
        agree=assignment.is_agreed if assignment.pair else None,
        adjudicator=assignment.adjudicator.name if assignment.adjudicator else None,
        may_adjudicate=may and assignment.adjudicator_id != caller.id,
        closed=assignment.is_closed_to(caller.id),
        duty=duty,
    )
