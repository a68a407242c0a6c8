"""Freezing a study's final reviews, in one transaction under the study's lock."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.analyses.cases import CaseFacts
from eegret.analyses.rules import InclusionOverride
from eegret.summaries.documents import Absent
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.database.columns import now
from eegret_server.errors import ConflictError
from eegret_server.jobs.models import JobKind
from eegret_server.jobs.service import enqueue_for_study
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.outdating import settings_sha256
from eegret_server.recordings.status import lock_visible, lock_visible_study
from eegret_server.releases.describing import describe, frozen_of, listed, offers_replacement
from eegret_server.releases.models import FrozenRow, PinRow, ReleaseRow
from eegret_server.releases.plans import Frozen, Held, Plan
from eegret_server.releases.schemas import NewRelease, Release, ReleasePreview
from eegret_server.results.cases import StudyCases, study_cases
from eegret_server.results.standings import Standing
from eegret_server.runs.models import RunRow
from eegret_server.runs.readings import ReadingSettings
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow

_UNSIGNED = "It has no final review: no signature, or a double review that is not settled."
_UNKNOWN = "Its settings changed while it was being cleaned. Clean it again."


def preview(store: Store, caller: Caller, study_id: str) -> ReleasePreview:
    with store.read() as session:
        plan, frozen = _take(session, store, get_visible(session, StudyRow, study_id, caller))
    return listed(plan, frozen.values())


def freeze(store: Store, caller: Caller, study_id: str, new: NewRelease) -> Release:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        plan, frozen = _take(session, store, study)
        if not any(isinstance(one, Held) for one in frozen.values()):
            raise ConflictError("No recording has a final review yet. Sign one first.")
        row = ReleaseRow(name=new.name, contents=new.contents.model_dump(mode="json"))
        return _add(session, caller, study, row, plan, frozen)


def replace(store: Store, caller: Caller, release_id: str) -> Release:
    with store.write() as session:
        study, old = lock_visible(session, ReleaseRow, release_id, caller)
        if not offers_replacement(session, old):
            raise ConflictError(
                "Only a revoked release that has recordings left can be replaced, and only once. "
                "Make a new release instead."
            )
        row = ReleaseRow(name=f"{old.name}, revised", contents=old.contents, replaces_id=old.id)
        plan = Plan.model_validate(old.plan)
        return _add(session, caller, study, row, plan, frozen_of(session, old))


def _add(
    session: Session,
    caller: Caller,
    study: StudyRow,
    row: ReleaseRow,
    plan: Plan,
    frozen: dict[str, Frozen],
) -> Release:
    row.study_id, row.by, row.plan = study.id, caller.name, plan.model_dump(mode="json")
    row.job = enqueue_for_study(session, study, JobKind.RELEASE)
    session.add(row)
    session.flush()
    for recording_id, one in frozen.items():
        checked = one.standing.facts.checked if isinstance(one, Held) else "absent"
        stored = one.model_dump(mode="json")
        session.add(
            FrozenRow(release_id=row.id, recording_id=recording_id, checked=checked, frozen=stored)
        )
        if isinstance(one, Held):
            session.add_all(PinRow(release_id=row.id, run_id=run_id) for run_id in one.run_ids)
    record(session, caller.name, Event.RELEASE_MADE, study.id, row.name)
    session.flush()
    return describe(session, row)


def _take(session: Session, store: Store, study: StudyRow) -> tuple[Plan, dict[str, Frozen]]:
    """The second is by recording's id."""
    # Loaded at once and held, so that each is at hand when it is asked for.
    query = select(RecordingRow).where(RecordingRow.study_id == study.id)
    recordings = {one.id: one for one in session.scalars(query)}
    cases = study_cases(session, store, study)
    frozen: dict[str, Frozen] = dict(cases.basis.standings.absent)
    for one in cases.basis.standings.cleaned:
        frozen[one.recording_id] = _frozen(session, cases, one, recordings[one.recording_id])
    plan = Plan(
        study=study.name,
        frozen_at=now(),
        cutoffs=cases.basis.cutoffs,
        analyses=cases.basis.analyses,
        n_recordings=len(frozen),
    )
    return plan, dict(sorted(frozen.items()))


def _frozen(session: Session, cases: StudyCases, one: Standing, recording: RecordingRow) -> Frozen:
    names = one.facts.model_dump(include=set(Absent.model_fields))
    if one.facts.checked == "unsigned":
        return Absent(**names, status="unsigned", problem=_UNSIGNED)
    run = session.get_one(RunRow, one.run_id)
    if not run.reading and run.settings_sha256 != settings_sha256(recording):
        return Absent(**names, status="waiting", problem=_UNKNOWN)
    return Held(
        standing=one,
        overrides=cases.signed.get(one.facts.recording, ()),
        source_ids=tuple(source.id for source in recording.sources),
        reading=ReadingSettings.model_validate(run.reading or ReadingSettings.of(recording)),
        inclusions={
            stem: {place: own for place, own in enumerate(history) if names_any(own, [one.facts])}
            for stem, history in cases.basis.inclusions.items()
        },
    )


def names_any(override: InclusionOverride, recordings: list[CaseFacts]) -> bool:
    typed = (override.recording or override.participant or "").upper()
    return any(typed in (one.recording, one.participant) for one in recordings)
