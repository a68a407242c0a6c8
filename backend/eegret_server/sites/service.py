"""A study's sites."""

from collections.abc import Sequence

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from eegret.sites import SiteProfile
from eegret_server.accounts.callers import Caller
from eegret_server.errors import ConflictError, ForbiddenError
from eegret_server.jobs.service import enqueue
from eegret_server.members.models import MemberRow
from eegret_server.recordings.models import RecordingRow, Status
from eegret_server.recordings.outdating import compare_with_run
from eegret_server.recordings.queries import IN_USE, recordings_of
from eegret_server.recordings.status import announce, lock_visible, lock_visible_study
from eegret_server.schemas import Items
from eegret_server.sites.models import SiteRow
from eegret_server.sites.positions import check_cap
from eegret_server.sites.schemas import Site, SiteSettings
from eegret_server.store import Store
from eegret_server.studies.access import get_visible, visible
from eegret_server.studies.models import StudyRow


def list_sites(store: Store, caller: Caller, study_id: str) -> Items[Site]:
    query = visible(SiteRow, caller).where(SiteRow.study_id == study_id).order_by(SiteRow.id)
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
        return Items(items=_with_held(session, session.scalars(query).all()))


def create_site(store: Store, caller: Caller, study_id: str, settings: SiteSettings) -> Site:
    check_cap(settings.profile)
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        _check_name(session, study, None, settings.name)
        site = site_named(session, study, settings.name)
        site.profile = settings.profile.model_dump(mode="json")
        return _with_held(session, [site])[0]


def update_site(store: Store, caller: Caller, site_id: str, settings: SiteSettings) -> Site:
    check_cap(settings.profile)
    with store.write() as session:
        study, site = lock_visible(session, SiteRow, site_id, caller)
        if own_site(session, caller, study) and settings.name != site.name:
            raise ForbiddenError("Only a coordinator can rename a site.")
        if not settings.name and session.scalar(
            select(exists().where(MemberRow.site_id == site.id))
        ):
            raise ConflictError("This site has uploaders, so it needs a name.")
        _check_name(session, study, site, settings.name)
        again = {Status.NEEDS_INPUT}
        if settings.profile != SiteProfile.model_validate(site.profile):
            again |= {Status.FAILED, Status.RUNNING}  # Queued ones have not read the profile yet.
        is_renamed = site.name != settings.name
        site.name = settings.name
        site.profile = settings.profile.model_dump(mode="json")
        for recording in recordings_of(session, study, RecordingRow.site_id == site.id):
            compare_with_run(study, recording)
            if recording.status in again and not recording.retired:
                enqueue(session, study, recording)
            elif is_renamed:
                announce(study, recording)
        return _with_held(session, [site])[0]


def own_site(session: Session, caller: Caller, study: StudyRow) -> SiteRow | None:
    """An uploader's site. Nobody else has one."""
    site_id = caller.membership(study.id).site_id
    return session.get_one(SiteRow, site_id) if site_id else None


def site_named(session: Session, study: StudyRow, name: str | None) -> SiteRow:
    """A locked study's site of that name, in any letter case. Its first use creates it."""
    site = _find(session, study, name)
    if site is None:
        site = SiteRow(study_id=study.id, name=name)
        session.add(site)
        session.flush()
    return site


def _find(session: Session, study: StudyRow, name: str | None) -> SiteRow | None:
    sites = session.scalars(select(SiteRow).where(SiteRow.study_id == study.id)).all()
    return next((s for s in sites if (s.name or "").casefold() == (name or "").casefold()), None)


def _check_name(session: Session, study: StudyRow, site: SiteRow | None, name: str | None) -> None:
    if _find(session, study, name) not in (None, site):
        which = f"named “{name}”" if name else "without a name"
        raise ConflictError(f"This study already has a site {which}. Choose another name.")


def _with_held(session: Session, sites: Sequence[SiteRow]) -> list[Site]:
    rows = session.execute(
        select(RecordingRow.site_id, func.count())
        .where(RecordingRow.site_id.in_(site.id for site in sites))
        .where(IN_USE, RecordingRow.status == Status.NEEDS_INPUT)
        .group_by(RecordingRow.site_id)
    )
    held = dict(rows.all())
    return [
        Site(
            id=site.id,
            name=site.name,
            profile=SiteProfile.model_validate(site.profile),
            held=held.get(site.id, 0),
        )
        for site in sites
    ]
