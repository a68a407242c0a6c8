"""Counting recordings by where they stand, as `review_state` would, but in the database."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sqlalchemy import (
    ColumnElement,
    Select,
    SQLColumnExpression,
    Text,
    and_,
    cast,
    exists,
    func,
    or_,
)
from sqlalchemy.orm import Session, aliased

from eegret.measures.rating import Cutoffs
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.queries import REVIEWED
from eegret_server.recordings.reviewing import WITH_REVIEWS, review_state
from eegret_server.reviews.models import ReviewRow, SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.sessions.models import AssignmentRow
from eegret_server.studies.models import StudyRow
from eegret_server.studies.supervision import Supervision


class _Rated(NamedTuple):
    recording_id: str
    rating: str
    outside_limits: bool
    figures: Mapping[str, float]


def count_states(
    session: Session, study: StudyRow, recordings: Select[RecordingRow]
) -> dict[str, Counter[str]]:
    """By site, under the names of `StateCounts`."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    columns = RecordingRow.site_id, RecordingRow.status
    by_status = recordings.with_only_columns(*columns, func.count()).group_by(*columns)
    for site_id, status, count in session.execute(by_status):
        counts[site_id]["to_review" if status == Status.READY else status.value] = count

    ready = recordings.where(RecordingRow.status == Status.READY)
    done = {"signed": _signed(session, ready), "accepted": _accepted(session, study, ready)}
    for state, site_ids in done.items():
        for site_id, count in Counter(site_ids).items():
            counts[site_id].update({state: count, "to_review": -count})
    return counts


def count_off_protocol(session: Session, recordings: Select[RecordingRow]) -> Counter[str]:
    """By site, those for which `deviations_of` gives any."""
    deviating = recordings.where(
        cast(RecordingRow.deviations, Text) != "[]", RecordingRow.status != Status.NEEDS_INPUT
    )
    return Counter(session.scalars(deviating.with_only_columns(RecordingRow.site_id)))


def _signed(session: Session, ready: Select[RecordingRow]) -> Iterator[str]:
    """The site of each. The few with a rerun, or a superseded adjudication, are loaded whole."""
    seat, is_current = AssignmentRow, ReviewRow.run_id == RecordingRow.run_id
    is_settling = and_(is_current, ReviewRow.user_id == seat.adjudicator_id)
    is_unusual = or_(
        exists().where(RunRow.recording_id == RecordingRow.id, RunRow.rerun_of.is_not(None)),
        _stands(SignatureRow.adjudicates, is_settling.is_not(True)),
    )
    first, second = aliased(SignatureRow), aliased(SignatureRow)
    is_agreed = exists().where(
        first.id == seat.first_signature_id,
        second.id == seat.second_signature_id,
        (first.sha256 == second.sha256) & (first.verdict == second.verdict),
        (ReviewRow.id == first.review_id) & is_current,
    )
    is_signed = or_(
        and_(seat.recording_id.is_(None), _stands(is_current)),
        and_(seat.second_id.is_(None), _stands(is_current, ReviewRow.user_id == seat.first_id)),
        and_(
            seat.second_id.is_not(None),
            or_(_stands(SignatureRow.adjudicates, is_settling), is_agreed),
        ),
    )
    begun = ready.outerjoin(seat, seat.recording_id == RecordingRow.id).where(
        exists().where(ReviewRow.recording_id == RecordingRow.id)
    )
    found = begun.with_only_columns(RecordingRow.id, RecordingRow.site_id, is_unusual, is_signed)
    unusual = []
    for recording_id, site_id, needs_loading, signed in session.connection().execute(found).all():
        if needs_loading:
            unusual.append(recording_id)
        elif signed:
            yield site_id
    for one in session.scalars(ready.where(RecordingRow.id.in_(unusual)).options(*WITH_REVIEWS)):
        if review_state(one, None) == "signed":
            yield one.site_id


def _stands(*conditions: SQLColumnExpression[bool]) -> ColumnElement[bool]:
    """Whether the recording has such a signature."""
    return exists().where(
        ReviewRow.recording_id == RecordingRow.id,
        SignatureRow.review_id == ReviewRow.id,
        SignatureRow.ended_at.is_(None),
        *conditions,
    )


def _accepted(session: Session, study: StudyRow, ready: Select[RecordingRow]) -> Iterator[str]:
    """The site of each."""
    supervision = Supervision.model_validate(study.supervision)
    if supervision.mode == "everything":
        return
    cutoffs, run = Cutoffs.model_validate(study.cutoffs), aliased(RunRow)
    is_assigned = exists().where(AssignmentRow.recording_id == RecordingRow.id)
    untouched = (
        ready.with_only_columns(
            RecordingRow.site_id,
            RecordingRow.id,
            run.rating,
            run.outside_limits,
            run.figures["time_kept"].as_float(),
        )
        .join(run, run.id == RecordingRow.run_id)
        .where(~REVIEWED, ~is_assigned)
    )
    rows = session.connection().execute(untouched).all()
    for site_id, recording_id, rating, outside, kept in rows:
        rated = _Rated(recording_id, rating, outside, {"time_kept": kept})
        if not supervision.reason(rated, cutoffs):
            yield site_id
