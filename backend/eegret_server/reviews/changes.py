"""Adding overrides, and undoing and redoing them. All three only append."""

from collections.abc import Callable
from typing import NamedTuple

from sqlalchemy import exists, select

from eegret.decisions import Override
from eegret_server.accounts.callers import Caller
from eegret_server.errors import ConflictError
from eegret_server.reviews.models import Action, OverrideRow, ReviewRow
from eegret_server.reviews.review import Locked, Review, done_and_undone, load_review, lock_review
from eegret_server.reviews.schemas import NewChange, Saved
from eegret_server.reviews.service import own_review
from eegret_server.store import Store


class _Planned(NamedTuple):
    override: Override
    carried: bool = False


def add_change(store: Store, caller: Caller, run_id: str, new: NewChange) -> Saved:
    planned = [_Planned(Override(**one.model_dump(), by=caller.name)) for one in new.overrides]
    return _save(store, caller, run_id, Action.OVERRIDE, new.key, lambda _: planned)


def undo(store: Store, caller: Caller, run_id: str, key: str | None) -> Saved:
    def plan(review: Review) -> list[_Planned]:
        if not (done := done_and_undone(review.history)[0]):
            raise ConflictError("There is nothing to undo.")
        change = done[-1]
        before = {(r.kind, r.target): r for r in review.history if r.change < change[0].change}
        return [
            _Planned(old.as_override(), old.carried)
            if (old := before.get((kind, target)))
            else _Planned(Override(kind=kind, target=target, verdict="reset", by=caller.name))
            for kind, target in dict.fromkeys((r.kind, r.target) for r in reversed(change))
        ]

    return _save(store, caller, run_id, Action.UNDO, key, plan)


def redo(store: Store, caller: Caller, run_id: str, key: str | None) -> Saved:
    def plan(review: Review) -> list[_Planned]:
        if not (undone := done_and_undone(review.history)[1]):
            raise ConflictError("There is nothing to redo.")
        return [_Planned(record.as_override()) for record in undone[-1]]

    return _save(store, caller, run_id, Action.REDO, key, plan)


def _save(
    store: Store,
    caller: Caller,
    run_id: str,
    action: Action,
    key: str | None,
    plan: Callable[[Review], list[_Planned]],
) -> Saved:
    """Append a change, once `clean` has accepted it on top of exactly the overrides before it."""
    while True:
        review = own_review(store, caller, run_id)
        if key and (saved := [record for record in review.history if record.key == key]):
            return Saved(revision=review.revision, items=saved)
        planned = plan(review)
        spelt = review.clean(*(one.override for one in planned)).overrides[-len(planned) :]
        verdicts = {(d.kind, d.target): d.verdict for d in review.clean().decisions}
        rows = [
            OverrideRow(
                **override.model_dump(include={"kind", "target", "verdict", "note"}),
                replaced=verdicts.get((override.kind, override.target)),
                carried=one.carried,
            )
            for override, one in zip(spelt, planned, strict=True)
        ]
        with store.write() as session:
            locked = lock_review(session, review)
            if locked.row.revision != review.revision:
                continue  # Another tab got in between, so the check must be made again.
            _require_open(locked)
            locked.append(rows, action, key)
            session.flush()
            history = load_review(session, store, caller.id, review.run).history
            return Saved(revision=len(history), items=history[review.revision :])


def _require_open(locked: Locked) -> None:
    locked.require_open()
    row = locked.row
    went_on = exists().where(ReviewRow.carried_from == row.run_id, ReviewRow.user_id == row.user_id)
    if locked.session.scalar(select(went_on)) and not locked.is_current:
        raise ConflictError(
            f"Your review of {locked.recording.code} has gone on in a newer run, which this "
            "change would not reach. Open the current run, and make it there."
        )
