"""All the runs of a recording: its current one, earlier ones and tried ones."""

from collections import Counter

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret import __version__
from eegret_server.accounts.schemas import User
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.outdating import settings_sha256
from eegret_server.reviews.models import OverrideRow, ReviewRow
from eegret_server.runs.models import RunRow
from eegret_server.runs.schemas import RunSummary
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible


def list_runs(store: Store, caller: User, recording_id: str) -> Items[RunSummary]:
    query = visible(RunRow, caller).where(RunRow.recording_id == recording_id)
    with store.read() as session:
        recording = get_visible(session, RecordingRow, recording_id, caller)
        rows = session.scalars(query.order_by(RunRow.id.desc())).all()
        overrides = _count_overrides(session, caller, [row.id for row in rows])
        settings = settings_sha256(recording)
        return Items(
            items=[
                RunSummary(
                    id=row.id,
                    recipe_name=row.recipe_name,
                    recipe_key=row.recipe_key,
                    created=row.created_at,
                    current=row.id == recording.run_id,
                    outdated=row.settings_sha256 != settings,
                    n_overrides=overrides[row.id],
                    rating=row.rating,
                )
                for row in rows
            ]
        )


def finished_run(session: Session, recording: RecordingRow, key: str) -> RunRow | None:
    """The run that cleaning a recording with this recipe would only make again, if it has one."""
    return session.scalar(
        select(RunRow)
        .where(
            RunRow.recording_id == recording.id,
            RunRow.recipe_key == key,
            RunRow.settings_sha256 == settings_sha256(recording),
            RunRow.version == __version__,
        )
        .order_by((RunRow.id == (recording.run_id or "")).desc(), RunRow.id.desc())
        .limit(1)
    )


def _count_overrides(session: Session, caller: User, run_ids: list[str]) -> Counter[str]:
    history = session.execute(
        select(ReviewRow.run_id, OverrideRow.kind, OverrideRow.target, OverrideRow.verdict)
        .join_from(OverrideRow, ReviewRow)
        .where(ReviewRow.run_id.in_(run_ids), ReviewRow.user_id == caller.id)
        .order_by(OverrideRow.revision)
    )
    last = {(run_id, kind, target): verdict for run_id, kind, target, verdict in history}
    return Counter(run_id for (run_id, *_), verdict in last.items() if verdict != "reset")
