"""The few facts of each recording from which a whole study is counted.

Loading a recording with its reviews takes too long to do for thousands in a request. So the server
keeps the briefs, and before each use reads again those of the recordings that have changed. A brief
may therefore hold only what is `announce`d when it changes.
"""

import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from threading import Lock
from typing import Any, NamedTuple

from sqlalchemy import Text, cast, select
from sqlalchemy.orm import Session

from eegret.measures.rating import Cutoffs
from eegret_server.accounts.callers import Caller
from eegret_server.participants.codes import participant_number
from eegret_server.recordings.changes import changes_after, load_changed, snapshot
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.queries import IN_USE
from eegret_server.recordings.reviewing import WITH_REVIEWS, State, has_signed, review_state
from eegret_server.runs.models import DigestRow, RunRow
from eegret_server.sharing import shared
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.deviations import deviations_of
from eegret_server.studies.models import StudyRow
from eegret_server.studies.supervision import Supervision

# A transaction is kept short, since on an older SQLite a reader holds up every writer.
_AT_ONCE = 200


class RunBrief(NamedTuple):
    id: str
    rerun_of: str | None
    recipe_key: str
    settings_sha256: str
    rating: str


class FinalBrief(NamedTuple):
    signature_id: str
    signer_id: str
    verdict: str
    run: RunBrief
    is_fresh: bool
    hidden_from: tuple[str, ...]
    """The ids of the others who are to review the recording blind."""


class DigestBrief(NamedTuple):
    """As in `DigestRow`."""

    uploaded_s: int
    numbers: bytes
    cap: str
    bad: bytes
    electrodes_json: str


class Brief(NamedTuple):
    id: str
    number: int
    site_id: str
    site: str | None
    task_id: str
    task: str
    participant_number: int | None
    participant: str | None
    session: str | None

    status: Status
    outdated: bool
    off_protocol: bool
    run: RunBrief | None
    is_stopped: bool
    """Whether the stop rule of the run's recipe fired."""
    digest: DigestBrief | None

    state: State
    final: FinalBrief | None
    finished_ids: tuple[str, ...]
    """Its two blind signatures, or else its final one. None is still blind."""
    review_session_id: str | None
    seats: tuple[tuple[str, bool], ...]
    """The id of each of its reviewers in that session, and whether their part is done."""


_Marks = Callable[[Brief], Iterable[Hashable]]


def visible_briefs(store: Store, caller: Caller, study_id: str) -> list[Brief]:
    """Of the recordings in use that the caller may see, in the order of their codes.

    Call this outside any transaction.
    """
    site_id = _visible_site(store, caller, study_id)
    return [one for one in _kept(store, study_id).read() if site_id in (None, one.site_id)]


def tally_briefs(store: Store, caller: Caller, study_id: str, *marks: _Marks) -> list[Counter[Any]]:
    """For each function, how often it gives each mark over the `visible_briefs`.

    The counts are kept under their function, so a later call costs only what has changed.
    """
    site_id = _visible_site(store, caller, study_id)
    return _kept(store, study_id).tally(site_id, marks)


def _visible_site(store: Store, caller: Caller, study_id: str) -> str | None:
    """None for all."""
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
    return caller.membership(study_id).site_id


def load_briefs(session: Session, study: StudyRow) -> list[Brief]:
    """Of all the recordings in use, from the session alone. What is published rests on this."""
    query = select(RecordingRow).where(RecordingRow.study_id == study.id, IN_USE)
    rows = session.scalars(query.options(*WITH_REVIEWS).order_by(RecordingRow.number)).all()
    parts = (rows[start : start + _AT_ONCE] for start in range(0, len(rows), _AT_ONCE))
    return [brief for part in parts for brief in _briefs(session, study, part)]


@dataclass
class _Kept:
    store: Store
    study_id: str
    last_change: int = 0
    briefs: dict[str, Brief] = field(default_factory=dict)
    tallies: dict[tuple[str | None, _Marks], Counter[Hashable]] = field(default_factory=dict)
    turn: Lock = field(default_factory=Lock)

    def read(self) -> list[Brief]:
        with self.turn:
            self._catch_up()
            return sorted(self.briefs.values(), key=attrgetter("number"))

    def tally(self, site_id: str | None, all_marks: Iterable[_Marks]) -> list[Counter[Hashable]]:
        with self.turn:
            self._catch_up()
            return [self._tally(site_id, marks).copy() for marks in all_marks]

    def _tally(self, site_id: str | None, marks: _Marks) -> Counter[Hashable]:
        if (site_id, marks) not in self.tallies:
            own = (one for one in self.briefs.values() if site_id in (None, one.site_id))
            self.tallies[site_id, marks] = Counter(mark for one in own for mark in marks(one))
        return self.tallies[site_id, marks]

    def _catch_up(self) -> None:
        is_behind = True
        while is_behind:
            with snapshot(self.store) as session:
                study = session.get_one(StudyRow, self.study_id)
                if study.last_change < self.last_change:  # The database has been put back.
                    self.last_change, self.briefs, self.tallies = 0, {}, {}
                changes = changes_after(session, study, self.last_change, _AT_ONCE, None)
                in_use = [
                    row for row in load_changed(session, changes.recordings) if not row.retired
                ]
                fresh = list(_briefs(session, study, in_use)) if in_use else []
                withdrawn = [one for row in changes.withdrawals for one in row.recording_ids]
            for recording_id in (*withdrawn, *(one.id for one in changes.recordings)):
                if old := self.briefs.pop(recording_id, None):
                    self._count(old, -1)
            for brief in fresh:
                self.briefs[brief.id] = brief
                self._count(brief, 1)
            self.last_change, is_behind = changes.last, changes.more

    def _count(self, brief: Brief, step: int) -> None:
        for (site_id, marks), tally in self.tallies.items():
            for mark in marks(brief) if site_id in (None, brief.site_id) else ():
                tally[mark] += step
                if not tally[mark]:
                    del tally[mark]


@shared(32)
def _kept(store: Store, study_id: str) -> _Kept:
    return _Kept(store, study_id)


def _briefs(session: Session, study: StudyRow, rows: Sequence[RecordingRow]) -> Iterator[Brief]:
    supervision = Supervision.model_validate(study.supervision)
    cutoffs = Cutoffs.model_validate(study.cutoffs)
    runs = [row.run for row in rows if row.run]
    digests, stopped = _digests(session, runs), _stopped(session, runs)
    for row in rows:
        run, assignment = row.run, row.assignment
        reviewers = assignment.reviewers if assignment else []
        is_paired = bool(assignment and assignment.pair)
        yield Brief(
            id=row.id,
            number=row.number,
            site_id=row.site_id,
            site=row.site.name,
            task_id=row.task_id,
            task=row.task.name,
            participant_number=participant_number(row),
            participant=row.identity("participant"),
            session=row.identity("session"),
            status=row.status,
            outdated=row.outdated,
            off_protocol=bool(deviations_of(row)),
            run=_run(run) if run else None,
            is_stopped=row.run_id in stopped,
            digest=digests.get(run.id) if run else None,
            state=review_state(row, supervision.reason(run, cutoffs) if run else None),
            final=_final(row),
            finished_ids=_finished_ids(row),
            review_session_id=assignment.session_id if assignment else None,
            seats=tuple((one.id, is_paired or has_signed(row, one.id)) for one in reviewers),
        )


def _digests(session: Session, runs: Sequence[RunRow]) -> dict[str, DigestBrief]:
    row = DigestRow
    query = select(
        row.run_id, row.uploaded_s, row.numbers, row.cap, row.bad, cast(row.electrodes, Text)
    ).where(row.run_id.in_(run.id for run in runs))
    # Most recordings have their site's electrodes, and so share the text.
    return {
        run_id: DigestBrief(uploaded_s, numbers, cap, bad, sys.intern(electrodes))
        for run_id, uploaded_s, numbers, cap, bad, electrodes in session.execute(query)
    }


def _stopped(session: Session, runs: Sequence[RunRow]) -> set[str]:
    if not (outside := [run.id for run in runs if run.outside_limits]):
        return set()
    rows = session.execute(select(RunRow.id, RunRow.findings).where(RunRow.id.in_(outside)))
    return {run_id for run_id, findings in rows if any(one["level"] == "stop" for one in findings)}


def _run(run: RunRow) -> RunBrief:
    return RunBrief(run.id, run.rerun_of, run.recipe_key, run.settings_sha256, run.rating)


def _final(row: RecordingRow) -> FinalBrief | None:
    if not (final := row.final):
        return None
    signer_id, assignment = final.review.user_id, row.assignment
    blind = (
        [one.id for one in assignment.reviewers if assignment.blinds(one.id)] if assignment else []
    )
    return FinalBrief(
        signature_id=final.id,
        signer_id=signer_id,
        verdict=final.verdict,
        run=_run(final.review.run),
        is_fresh=row.is_fresh(final),
        hidden_from=tuple(user_id for user_id in blind if user_id != signer_id),
    )


def _finished_ids(row: RecordingRow) -> tuple[str, ...]:
    assignment, final = row.assignment, row.final
    if assignment and assignment.pair:
        return tuple(one.id for one in assignment.pair)
    return (final.id,) if final and (not assignment or assignment.is_done(row.signatures)) else ()
