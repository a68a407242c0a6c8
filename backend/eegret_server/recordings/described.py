"""Recordings as each person sees them, kept until they change.

Every tab reads all the recordings of its study, and most look the same to everyone in a role.
Like a tab's copy, what is kept here rests on each change being `announce`d.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sqlalchemy.orm import Session

from eegret_server.accounts.callers import Caller
from eegret_server.members.models import Role
from eegret_server.recordings.changes import Changed, load_changed, snapshot
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.reviewing import people_concerned
from eegret_server.recordings.schemas import Recording
from eegret_server.recordings.service import describe
from eegret_server.schemas import Page
from eegret_server.sharing import shared
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow

_NOBODY = ""


class _Views(NamedTuple):
    """As JSON, which takes a fraction of an object's memory."""

    change: int
    common: str
    own: dict[str, str]
    """By the ids of those who see something else."""


class Describer:
    """Of one study's recordings."""

    def __init__(self) -> None:
        self._kept: dict[Role, dict[str, _Views]] = defaultdict(dict)

    def describe(
        self, session: Session, caller: Caller, study: StudyRow, changed: Sequence[Changed]
    ) -> list[Recording]:
        """The caller must be allowed to see them, and `session` be the snapshot that found them."""
        kept = self._kept[caller.membership(study.id).role]
        known = {one: kept.get(one.id) for one in changed}
        views = {one.id: old for one, old in known.items() if old and old.change == one.change}
        for row in load_changed(session, [one for one in changed if one.id not in views]):
            kept[row.id] = views[row.id] = _views(row, caller)
        texts = (views[one.id].own.get(caller.id, views[one.id].common) for one in changed)
        return [Recording.model_validate_json(text) for text in texts]


@shared(32)
def describer_of(store: Store, study_id: str) -> Describer:
    """Get it before the snapshot begins. A withdrawal then drops it with all that it has read."""
    return Describer()


def list_recordings(
    store: Store, caller: Caller, study_id: str, cursor: int, limit: int, retired: bool
) -> Page[Recording]:
    query = (
        visible(RecordingRow, caller)
        .with_only_columns(RecordingRow.id, RecordingRow.change, RecordingRow.number)
        .where(RecordingRow.study_id == study_id, RecordingRow.retired == retired)
        .where(RecordingRow.number > cursor)
    )
    describer = describer_of(store, study_id)
    with snapshot(store) as session:
        study = get_visible(session, StudyRow, study_id, caller)
        rows = session.execute(query.order_by(RecordingRow.number).limit(limit + 1)).all()
        page = [Changed(row.id, row.change) for row in rows[:limit]]
        return Page(
            items=describer.describe(session, caller, study, page),
            next=str(rows[limit - 1].number) if len(rows) > limit else None,
        )


def _views(row: RecordingRow, caller: Caller) -> _Views:
    """For everyone in the caller's role."""
    own = {
        user_id: describe(row, replace(caller, id=user_id)).model_dump_json()
        for user_id in (_NOBODY, *people_concerned(row))
    }
    common = own[_NOBODY]
    return _Views(row.change, common, {key: one for key, one in own.items() if one != common})
