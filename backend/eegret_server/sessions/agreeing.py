"""Agreement in a session, and what a study's reviewers overrule. Both pool signatures' tallies."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from sqlalchemy import Text, cast, func, select
from sqlalchemy.orm import aliased

from eegret.decisions import Kind
from eegret.reviewing.agreement import COUNTED, Agreement, Overruling, Tally, paired
from eegret_server.accounts.callers import Caller
from eegret_server.accounts.models import UserRow
from eegret_server.attachments import csv_file
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.recordings.briefs import Brief, visible_briefs
from eegret_server.reviews.models import ReviewRow, SignatureRow
from eegret_server.runs.models import RunRow
from eegret_server.schemas import Items
from eegret_server.sessions.models import SessionRow
from eegret_server.sessions.schemas import Overrulings, Raters
from eegret_server.store import Store
from eegret_server.studies.access import get_visible

_VERDICTS = dict.fromkeys(COUNTED, ("keep", "reject")) | {"verdict": ("good", "ok", "bad")}
_COLUMNS = "first", "second", "recordings", "on", "items", "same", "raw_agreement", "kappa"
_AT_ONCE = 500

_Pairs = dict[str, Counter[tuple[str, str]]]


class _Signed(NamedTuple):
    by: str
    verdict: str
    machine_rating: str
    """Before any rerun."""
    tally: Tally


def get_agreement(store: Store, caller: Caller, session_id: str) -> Items[Raters]:
    """Each two reviewers, and each reviewer with the machine, over what they have finished."""
    pooled = defaultdict[tuple[str, str | None], _Pairs](lambda: defaultdict(Counter))
    with store.read() as session:
        study_id = get_visible(session, SessionRow, session_id, caller).study_id
    briefs = visible_briefs(store, caller, study_id)
    for signatures in _finished(store, [b for b in briefs if b.review_session_id == session_id]):
        for signed in signatures:
            pairs = pooled[signed.by, None]
            for kind, one in signed.tally.marks.items():
                pairs[kind] += paired(one.person, one.machine, one.n)
            pairs["verdict"][signed.verdict, signed.machine_rating] += 1
        if len(signatures) == 2:
            first, second = signatures
            pairs = pooled[first.by, second.by]
            for kind, one in first.tally.marks.items():
                pairs[kind] += paired(one.person, second.tally.marks[kind].person, one.n)
            pairs["verdict"][first.verdict, second.verdict] += 1
    raters = [
        Raters(
            first=name,
            second=other,
            n_recordings=pairs["verdict"].total(),
            agreement={on: Agreement.of(pairs[on], verdicts) for on, verdicts in _VERDICTS.items()},
        )
        for (name, other), pairs in pooled.items()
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
    return csv_file([_COLUMNS, *rows])


def get_overrulings(store: Store, caller: Caller, study_id: str) -> Overrulings:
    rejected, restored = Counter[tuple[Kind, str]](), Counter[tuple[Kind, str]]()
    added, n_reviews = Counter[Kind](), 0
    for signatures in _finished(store, visible_briefs(store, caller, study_id)):
        for signed in signatures:
            n_reviews += 1
            added.update(signed.tally.added)
            for one in signed.tally.overrulings:
                rejected[one.kind, one.criterion] += one.rejected
                restored[one.kind, one.criterion] += one.restored
    criteria = [
        Overruling(kind=kind, criterion=label, rejected=count, restored=restored[kind, label])
        for (kind, label), count in sorted(rejected.items())
    ]
    criteria.sort(key=lambda one: (-one.restored, one.rejected if one.restored else -one.rejected))
    return Overrulings(n_reviews=n_reviews, criteria=criteria, added=added)


def _finished(store: Store, briefs: Sequence[Brief]) -> Iterator[list[_Signed]]:
    """The signatures of each recording whose review is finished."""
    machine_run = func.coalesce(RunRow.rerun_of, RunRow.id)
    machine = aliased(RunRow)
    query = (
        select(
            SignatureRow.id,
            UserRow.name,
            SignatureRow.verdict,
            machine.rating,
            cast(SignatureRow.tally, Text),
        )
        .join(SignatureRow.review)
        .join(ReviewRow.user)
        .join(ReviewRow.run)
        .join(machine, machine.id == machine_run)
    )
    finished = [one.finished_ids for one in briefs if one.finished_ids]
    for start in range(0, len(finished), _AT_ONCE):
        part = finished[start : start + _AT_ONCE]
        with store.read() as session:
            rows = session.execute(query.where(SignatureRow.id.in_(chain(*part)))).all()
        found = {
            signature_id: _Signed(by, verdict, rating, Tally.model_validate_json(tally))
            for signature_id, by, verdict, rating, tally in rows
        }
        # A recording may have been withdrawn meanwhile.
        yield from ([found[one] for one in ids] for ids in part if ids[0] in found)
