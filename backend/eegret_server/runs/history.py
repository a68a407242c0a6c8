"""All the runs of a recording: its current one, earlier ones and tried ones."""

from collections import Counter
from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret import __version__
from eegret_server.accounts.callers import Caller
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.outdating import settings_sha256
from eegret_server.recordings.reviewing import current_run, open_signatures
from eegret_server.reviews.models import OverrideRow, ReviewRow
from eegret_server.runs.models import RunRow
from eegret_server.runs.schemas import RunSummary, SignedReview
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible


def list_runs(store: Store, caller: Caller, recording_id: str) -> Items[RunSummary]:
    query = visible(RunRow, caller).where(RunRow.recording_id == recording_id)
    with store.read() as session:
        recording = get_visible(session, RecordingRow, recording_id, caller)
        rows = session.scalars(query.order_by(RunRow.id.desc())).all()
        overrides = _count_overrides(session, caller, recording)
        settings, is_dated = settings_sha256(recording), caller.sees_sources(recording.study_id)
        return Items(
            items=[
                RunSummary(
                    id=row.id,
                    recipe_name=row.recipe_name,
                    recipe_key=row.recipe_key,
                    created=row.created_at if is_dated or row.rerun_of else None,
                    current=row is current_run(recording, caller),
                    is_rerun=row.rerun_of is not None,
                    outdated=row.settings_sha256 != settings,
                    n_overrides=overrides[row.id],
                    rating=row.rating,
                    signed=[
                        SignedReview(
                            id=one.id,
                            by=one.review.user.name,
                            verdict=one.verdict,
                            final=one is recording.final,
                        )
                        for one in open_signatures(recording, caller)
                        if one.review.run is row
                    ],
                )
                for row in rows
            ]
        )


def finished_runs(
    session: Session, recordings: Iterable[RecordingRow], key: str
) -> dict[str, RunRow]:
    """By recording's id, the run that cleaning it with this recipe would only make again."""
    by_id = {recording.id: recording for recording in recordings}
    query = select(RunRow).where(
        RunRow.recording_id.in_(by_id),
        RunRow.recipe_key == key,
        RunRow.version == __version__,
        RunRow.rerun_of.is_(None),
    )
    # Of several, the current one wins, and else the newest.
    runs = sorted(
        session.scalars(query), key=lambda r: (r.id == by_id[r.recording_id].run_id, r.id)
    )
    return {
        run.recording_id: run
        for run in runs
        if run.settings_sha256 == settings_sha256(by_id[run.recording_id])
    }


def _count_overrides(session: Session, caller: Caller, recording: RecordingRow) -> Counter[str]:
    """By run, in the reviews that the caller sees."""
    if caller.reviews(recording.study_id):
        seen = [review.id for review in recording.reviews if review.user_id == caller.id]
    else:
        seen = [final.review_id] if (final := recording.final) else []
    history = session.execute(
        select(ReviewRow.run_id, OverrideRow.kind, OverrideRow.target, OverrideRow.verdict)
        .join_from(OverrideRow, ReviewRow)
        .where(ReviewRow.id.in_(seen))
        .order_by(OverrideRow.revision)
    )
    last = {(run_id, kind, target): verdict for run_id, kind, target, verdict in history}
    return Counter(run_id for (run_id, *_), verdict in last.items() if verdict != "reset")
