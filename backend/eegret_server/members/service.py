"""Inviting people to a study, changing their roles, and removing them."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret_server.accounts import credentials
from eegret_server.accounts.callers import Caller
from eegret_server.accounts.managing import add_user
from eegret_server.accounts.schemas import Link
from eegret_server.accounts.service import named
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.errors import ConflictError, ForbiddenError, InvalidError, NotFoundError
from eegret_server.members.models import MemberRow, Role
from eegret_server.members.schemas import Duty, Invitation, Member, NewMember
from eegret_server.recordings.status import lock_visible_study
from eegret_server.schemas import Items
from eegret_server.sites.models import SiteRow
from eegret_server.sites.service import site_named
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow


def list_members(store: Store, caller: Caller, study_id: str) -> Items[Member]:
    with store.read() as session:
        rows = _members(session, get_visible(session, StudyRow, study_id, caller))
        return Items(items=sorted((_describe(session, row) for row in rows), key=lambda m: m.name))


def add_member(store: Store, caller: Caller, study_id: str, new: NewMember, url: str) -> Invitation:
    """The caller says whether the person has an account, so a namesake never gets in by chance."""
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        user = named(session, new.name)
        if user and session.get(MemberRow, (user.id, study.id)):
            raise ConflictError(f"{user.name} is in this study already. Change their role instead.")
        if user and not new.has_account:
            raise ConflictError(
                f"Someone has the name {user.name} already. If it is the person whom you mean, "
                "add them as someone who has an account. Otherwise choose another name."
            )
        if new.has_account and not user:
            raise InvalidError(f"Nobody has the name {new.name}. Check it, or invite a new person.")
        user = user or add_user(session, caller, new.name)
        row = MemberRow(user=user, study_id=study.id)
        _assign(session, caller, study, row, new, Event.MEMBER_ADDED)
        link = None if new.has_account else credentials.issue_link(session, user.id, url)
        return Invitation(member=_describe(session, row), link=link)


def change_member(store: Store, caller: Caller, study_id: str, user_id: str, duty: Duty) -> Member:
    with store.write() as session:
        study, row = _lock_member(session, caller, study_id, user_id)
        if duty.role != Role.COORDINATOR:
            _require_another_coordinator(session, study, row)
        _assign(session, caller, study, row, duty, Event.MEMBER_CHANGED)
        return _describe(session, row)


def remove_member(store: Store, caller: Caller, study_id: str, user_id: str) -> None:
    """Their uploads, overrides and signatures stay."""
    with store.write() as session:
        study, row = _lock_member(session, caller, study_id, user_id)
        _require_another_coordinator(session, study, row)
        record(session, caller.name, Event.MEMBER_REMOVED, study.id, row.user.name)
        session.delete(row)


def invite_again(store: Store, caller: Caller, study_id: str, user_id: str, url: str) -> Link:
    """Whoever holds a link can be that person, so it may open nothing but this study."""
    with store.write() as session:
        study, row = _lock_member(session, caller, study_id, user_id)
        elsewhere = MemberRow.user_id == user_id, MemberRow.study_id != study.id
        user = row.user
        if (
            user.state != "invited"
            or user.is_admin
            or session.scalar(select(MemberRow).where(*elsewhere))
        ):
            raise ForbiddenError(f"Only an administrator can make a new link for {user.name}.")
        record(session, caller.name, Event.LINK_MADE, study.id, user.name)
        return Link(link=credentials.issue_link(session, user.id, url))


def _assign(
    session: Session, caller: Caller, study: StudyRow, row: MemberRow, duty: Duty, event: Event
) -> None:
    site = site_named(session, study, duty.site) if duty.site else None
    row.role, row.site_id = duty.role, site.id if site else None
    session.add(row)
    session.flush()
    detail = f"{row.user.name} as {duty.role}" + (f" for {site.name}" if site else "")
    record(session, caller.name, event, study.id, detail)


def _lock_member(
    session: Session, caller: Caller, study_id: str, user_id: str
) -> tuple[StudyRow, MemberRow]:
    study = lock_visible_study(session, study_id, caller)
    if not (row := session.get(MemberRow, (user_id, study.id))):
        raise NotFoundError("That person is not in this study.")
    return study, row


def _require_another_coordinator(session: Session, study: StudyRow, row: MemberRow) -> None:
    if [one for one in _members(session, study) if one.role == Role.COORDINATOR] == [row]:
        raise ConflictError(
            f"{row.user.name} is this study's only coordinator. Make someone else one first."
        )


def _members(session: Session, study: StudyRow) -> list[MemberRow]:
    return list(session.scalars(select(MemberRow).where(MemberRow.study_id == study.id)))


def _describe(session: Session, row: MemberRow) -> Member:
    return Member(
        user_id=row.user_id,
        name=row.user.name,
        state=row.user.state,
        is_admin=row.user.is_admin,
        role=row.role,
        site=session.get_one(SiteRow, row.site_id).name if row.site_id else None,
    )
