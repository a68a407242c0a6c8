"""What a release's job is told, and how it stores its bundle. It reads only what was frozen."""

from collections import defaultdict
from pathlib import Path

from sqlalchemy import select

from eegret import __version__
from eegret.analyses.cases import CaseFacts
from eegret.analyses.definitions import Analysis
from eegret.analyses.rules import InclusionOverride
from eegret.findings import Finding
from eegret.releases.contents import Contents
from eegret.releases.writing import Entry, Release
from eegret.summaries.documents import Absent
from eegret.system import sync_folder
from eegret.wording import counted
from eegret_server.jobs.models import JobState
from eegret_server.jobs.service import Attempt, Hold, holding
from eegret_server.recordings.models import Status
from eegret_server.releases.bundles import bundle_path
from eegret_server.releases.describing import frozen_of
from eegret_server.releases.freezing import names_any
from eegret_server.releases.models import ReleaseRow
from eegret_server.releases.plans import Held, Plan
from eegret_server.results.basis import Basis
from eegret_server.results.cases import StudyCases
from eegret_server.results.standings import Standings
from eegret_server.store import Store
from eegret_server.uploads.files import source_path
from eegret_server.uploads.models import SourceRow


def read_release(store: Store, attempt: Attempt) -> Release:
    with holding(store, attempt) as hold:
        row = _row(hold)
        plan, frozen = Plan.model_validate(row.plan), frozen_of(hold.session, row)
        sources = hold.session.scalars(select(SourceRow).where(SourceRow.study_id == row.study_id))
        paths = {source.id: source_path(store, source) for source in sources}
    held = [one for one in frozen.values() if isinstance(one, Held)]
    absent = {id_: one for id_, one in frozen.items() if isinstance(one, Absent)}
    facts = [one.standing.facts for one in held]
    basis = Basis(
        version=__version__,
        title=plan.study,
        cutoffs=plan.cutoffs,
        standings=Standings(cleaned=tuple(one.standing for one in held), absent=absent),
        analyses=tuple(_about_only(facts, analysis) for analysis in plan.analyses),
        inclusions=_inclusions(held),
    )
    study = StudyCases(store, basis, {one.standing.facts.recording: one.overrides for one in held})
    gone = plan.n_recordings - len(frozen)
    message = f"Since it was frozen, a withdrawal has taken {counted(gone, 'recording')} from it."
    return Release(
        name=row.name,
        study=plan.study,
        frozen_at=plan.frozen_at,
        entries=[
            Entry(case, [paths[id_] for id_ in one.source_ids], **dict(one.reading))
            for case, one in zip(study.cases, held, strict=True)
        ],
        contents=Contents.model_validate(row.contents),
        cutoffs=plan.cutoffs,
        analyses=basis.analyses,
        overrides=study.inclusions(),
        absent=study.absent,
        notes=study.notes + [Finding(code="withdrawn", message=message)] * bool(gone),
    )


def publish_release(store: Store, attempt: Attempt, bundle: Path, manifest_sha256: str) -> None:
    """End an attempt with its bundle, unless the release has been revoked or deleted."""
    with holding(store, attempt) as hold:
        row = _row(hold)
        row.n_bytes, row.manifest_sha256 = bundle.stat().st_size, manifest_sha256
        hold.settle(JobState.DONE, Status.READY)
        bundle.replace(bundle_path(store, row.id))
        sync_folder(store.releases)


def _row(hold: Hold) -> ReleaseRow:
    return hold.session.scalars(select(ReleaseRow).where(ReleaseRow.job_id == hold.job.id)).one()


def _inclusions(held: list[Held]) -> dict[str, tuple[InclusionOverride, ...]]:
    """In their order again, and without their authors."""
    histories: dict[str, dict[int, InclusionOverride]] = defaultdict(dict)
    for one in held:
        for stem, own in one.inclusions.items():
            histories[stem] |= own
    return {
        stem: tuple(own[place].model_copy(update={"by": "person"}) for place in sorted(own))
        for stem, own in histories.items()
        if own
    }


def _about_only(facts: list[CaseFacts], analysis: Analysis) -> Analysis:
    """Its definition may give a reason about someone who has withdrawn since."""
    by_hand = tuple(one for one in analysis.include.by_hand if names_any(one, facts))
    include = analysis.include.model_copy(update={"by_hand": by_hand})
    return analysis.model_copy(update={"include": include})
