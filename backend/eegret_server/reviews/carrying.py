"""Beginning the review of a new run from the same person's review of the run before."""

from collections.abc import Iterable, Iterator, Sequence

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from eegret import carrying
from eegret.cleaning import Cleaned
from eegret.decisions import Override
from eegret.figures.scalp import scalp_maps
from eegret.runs import Run
from eegret.verdicts import standing
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.status import lock_study
from eegret_server.reviews.models import Action, OverrideRow, ReviewRow
from eegret_server.reviews.review import Review, lock_review
from eegret_server.reviews.schemas import Nearest, OverrideRecord, Unmatched
from eegret_server.runs.models import RunRow
from eegret_server.runs.service import open_run


def earlier_run(session: Session, review: Review) -> RunRow | None:
    """The run whose overrides are still to be carried over: the last that was current and reviewed.

    There can be one for a review that has begun, if its run was only tried, or is current again.
    """
    run, user_id = review.run, review.reviewer_id
    caught_up = session.scalar(select(ReviewRow.caught_up).where(review.is_row))
    if run.current_since in (None, caught_up):
        return None
    earlier = session.scalar(
        select(RunRow)
        .join(ReviewRow, ReviewRow.run_id == RunRow.id)
        .where(ReviewRow.recording_id == run.recording_id, ReviewRow.user_id == user_id)
        .where(RunRow.id != run.id, RunRow.current_since.is_not(None))
        .where(or_(RunRow.reviewer_id.is_(None), RunRow.reviewer_id == user_id))
        .order_by(RunRow.current_since.desc(), RunRow.id.desc())
        .limit(1)
    )
    if not earlier or (caught_up and _family(earlier) == _family(run)):
        return None
    if caught_up and earlier.current_since and earlier.current_since <= caught_up:
        return None
    recording = session.get_one(RecordingRow, run.recording_id)
    if recording.assignment and recording.assignment.is_closed_to(user_id):
        return None
    current = recording.run_for(user_id)
    return earlier if current and current.id == run.id else None


def carry_over(old: Review, new: Review) -> None:
    """This does nothing if either review has changed meanwhile. The old one stays as it is."""
    store, run = new.store, open_run(new.store, new.run)
    with store.read() as session:
        if not earlier_run(session, new):
            return
        came_from_new = (
            session.scalar(select(ReviewRow.carried_from).where(old.is_row)) == new.run.id
        )
    last = {(one.kind, one.target): one for one in old.history}.values()
    # What came from the new run is still there, and should not pass through a matching twice.
    cleaned = _under(old, (o for o in last if not o.carried)) if came_from_new else old.clean()
    carried = carrying.carry(cleaned, run, onto=new.overrides)
    resets = _taken_back(old, new, run) if came_from_new else []
    unmatched = [_unmatched(one, cleaned.run) for one in carried.unmatched]
    before = {(d.kind, d.target): d.verdict for d in new.clean().decisions}
    with store.write() as session:
        lock_study(session, new.run.study_id)
        if not earlier_run(session, new) or any(_has_changed(session, one) for one in (old, new)):
            return
        locked = lock_review(session, new)
        open_ = [one for one in unmatched_of(locked.row, new.history) if not one.settled]
        if not came_from_new:
            # What was never settled stays a question, though its likeness was to another run.
            old_row = session.scalars(select(ReviewRow).where(old.is_row)).one()
            left = (one for one in unmatched_of(old_row, old.history) if not one.settled)
            open_ += [one.model_copy(update={"nearest": None}) for one in left]
            locked.row.changed = [one.model_dump() for one in carried.changed]
        locked.row.carried_from, locked.row.caught_up = old.run.id, new.run.current_since
        locked.row.unmatched = [
            one.model_dump() | {"number": number} for number, one in enumerate(unmatched + open_)
        ]
        rows = [
            OverrideRow(
                **one.model_dump(include={"kind", "target", "verdict", "note"}),
                replaced=before.get((one.kind, one.target)),
                carried=True,
            )
            for one in (*resets, *carried.overrides)
        ]
        if rows:
            locked.append(rows, Action.CARRY, None)


def unmatched_of(row: ReviewRow, history: Sequence[OverrideRecord]) -> Iterator[Unmatched]:
    """One is settled once it is dismissed, or the person has judged the component most like it."""
    last = {record.target: record for record in history if record.kind == "component"}
    for one in map(Unmatched.model_validate, row.unmatched):
        own = last.get(one.nearest.target) if one.nearest else None
        is_judged = own is not None and own.verdict != "reset" and not own.carried
        yield one.model_copy(update={"settled": one.settled or is_judged})


def _under(review: Review, records: Iterable[OverrideRecord]) -> Cleaned:
    """The review's run with only these of its overrides standing."""
    return review.clean(
        *map(_reset, standing(review.overrides)), *(r.as_override() for r in records)
    )


def _reset(override: Override) -> Override:
    return override.model_copy(update={"verdict": "reset", "note": None})


def _taken_back(old: Review, new: Review, run: Run) -> list[Override]:
    """Resets for what still stands in `new`, though the person has since reset it in `old`."""
    last = {(one.kind, one.target): one for one in old.history}
    withdrawn = {
        key: one
        for one in old.history
        if one.verdict != "reset"
        if last[key := (one.kind, one.target)].verdict == "reset" and not last[key].carried
    }
    if not withdrawn:
        return []
    placed = standing(carrying.carry(_under(old, withdrawn.values()), run).overrides)
    targets = {(one.kind, one.target) for one in placed}
    return [_reset(one) for one in standing(new.overrides) if (one.kind, one.target) in targets]


def _family(run: RunRow) -> str:
    return run.rerun_of or run.id


def _has_changed(session: Session, review: Review) -> bool:
    return (session.scalar(select(ReviewRow.revision).where(review.is_row)) or 0) != review.revision


def _unmatched(lost: carrying.Unmatched, old: Run) -> Unmatched:
    override, match, picture = lost.override, lost.nearest, None
    if override.kind == "component":
        place = old.targets.locate("component", override.target)
        maps = old.decompositions[place.decomposition].maps
        [picture] = scalp_maps(old.base.layout, maps[:, [place.number]])
    return Unmatched(
        **override.model_dump(exclude={"map"}),
        number=0,
        reason=lost.reason,
        map=picture,
        nearest=match and Nearest(target=match.b, map_r=match.map_r, course_r=match.course_r),
        settled=False,
    )
