"""Agreement in a session, and what a study's reviewers overrule. Both pool signatures' tallies."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session, selectinload

from eegret.decisions import Kind
from eegret.reviewing.agreement import COUNTED, Agreement, Overruling, Tally, paired
from eegret.spreadsheets import csv_lines
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.queries import IN_USE
from eegret_server.recordings.reviewing import WITH_REVIEWS
from eegret_server.reviews.models import ReviewRow, SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.schemas import Items
from eegret_server.sessions.models import AssignmentRow, SessionRow
from eegret_server.sessions.schemas import Overrulings, Raters
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow

_VERDICTS = dict.fromkeys(COUNTED, ("keep", "reject")) | {"verdict": ("good", "ok", "bad")}
_COLUMNS = "first", "second", "recordings", "on", "items", "same", "raw_agreement", "kappa"

_Pairs = dict[str, Counter[tuple[str, str]]]


def get_agreement(store: Store, caller: Caller, session_id: str) -> Items[Raters]:
    """Each two reviewers, and each reviewer with the machine, over what they have finished."""
    pooled = defaultdict[tuple[str, str | None], _Pairs](lambda: defaultdict(Counter))
    with store.read() as session:
        row = get_visible(session, SessionRow, session_id, caller)
        inside = RecordingRow.assignment.has(AssignmentRow.session_id == row.id)
        for signatures in _finished(session, caller, inside):
            names = [one.review.user.name for one in signatures]
            marks = [Tally.model_validate(one.tally).marks for one in signatures]
            for name, own, signature in zip(names, marks, signatures, strict=True):
                pairs = pooled[name, None]
                for kind, one in own.items():
                    pairs[kind] += paired(one.person, one.machine, one.n)
                pairs["verdict"][signature.verdict, _machine_rating(session, signature)] += 1
            if len(signatures) == 2:
                pairs = pooled[names[0], names[1]]
                for kind, one in marks[0].items():
                    pairs[kind] += paired(one.person, marks[1][kind].person, one.n)
                pairs["verdict"][signatures[0].verdict, signatures[1].verdict] += 1
    raters = [
        Raters(
            first=first,
            second=second,
            n_recordings=pairs["verdict"].total(),
            agreement={on: Agreement.of(pairs[on], verdicts) for on, verdicts in _VERDICTS.items()},
        )
        for (first, second), pairs in pooled.items()
    ]
    return Items(items=sorted(raters, key=lambda r: (r.second is None, r.first, r.second or "")))


def export_agreement(store: Store, caller: Caller, session_id: str) -> str:
    """The text of a CSV file."""
    rows = [
        (
            raters.first,
            raters.second or "machine",
            raters.n_recordings,
            on,
            one.n,
            sum(row[index] for index, row in enumerate(one.table)),
            one.raw,
            one.kappa,
        )
        for raters in get_agreement(store, caller, session_id).items
        for on, one in raters.agreement.items()
    ]
    with store.write() as session:
        study_id = get_visible(session, SessionRow, session_id, caller).study_id
        record(session, caller.name, Event.DOWNLOAD, study_id, "agreement.csv")
    return "\ufeff" + csv_lines([_COLUMNS, *rows])


def get_overrulings(store: Store, caller: Caller, study_id: str) -> Overrulings:
    rejected, restored = Counter[tuple[Kind, str]](), Counter[tuple[Kind, str]]()
    added, n_reviews = Counter[Kind](), 0
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
        for signatures in _finished(session, caller, RecordingRow.study_id == study_id):
            for tally in (Tally.model_validate(one.tally) for one in signatures):
                n_reviews += 1
                added.update(tally.added)
                for one in tally.overrulings:
                    rejected[one.kind, one.criterion] += one.rejected
                    restored[one.kind, one.criterion] += one.restored
    criteria = [
        Overruling(kind=kind, criterion=label, rejected=count, restored=restored[kind, label])
        for (kind, label), count in sorted(rejected.items())
    ]
    criteria.sort(key=lambda one: (-one.restored, one.rejected if one.restored else -one.rejected))
    return Overrulings(n_reviews=n_reviews, criteria=criteria, added=added)


def _finished(
    session: Session, caller: Caller, condition: ColumnElement[bool]
) -> Iterator[Sequence[SignatureRow]]:
    """For each recording, its two blind signatures, or else its final one. None is still blind."""
    tallies = selectinload(RecordingRow.reviews, ReviewRow.signatures).undefer(SignatureRow.tally)
    query = visible(RecordingRow, caller).where(condition, IN_USE, RecordingRow.reviews.any())
    for recording in session.scalars(query.options(*WITH_REVIEWS, tallies)):
        assignment, final = recording.assignment, recording.final
        if assignment and assignment.pair:
            yield assignment.pair
        elif final and (not assignment or assignment.is_done(recording.signatures)):
            yield [final]


def _machine_rating(session: Session, signature: SignatureRow) -> str:
    run = signature.review.run
    return session.get_one(RunRow, run.rerun_of).rating if run.rerun_of else run.rating
