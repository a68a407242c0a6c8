"""Making the simulated study and its people. Each step leaves alone what is there already."""

from dataclasses import replace

from filelock import FileLock
from sqlalchemy import inspect, select, text
from sqlalchemy.orm import Session

from eegret.simulation.study import SITES, Site
from eegret_server.accounts import service as accounts
from eegret_server.accounts.callers import Caller
from eegret_server.accounts.schemas import User
from eegret_server.database.migrating import looking
from eegret_server.database.pairing import explained, refuse_newer
from eegret_server.errors import UsageError
from eegret_server.members.models import MemberRow, Role
from eegret_server.members.schemas import NewMember
from eegret_server.members.service import add_member
from eegret_server.settings import Settings
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow
from eegret_server.studies.schemas import NewStudy
from eegret_server.studies.service import create_study

NAME = "Simulated three-site study"
RATERS = ("rater-1", "rater-2")


def uploader_name(site: Site) -> str:
    return site.name.lower().replace(" ", "-")


def refuse_real_data(settings: Settings) -> None:
    """This only reads, and comes before anything that would make a folder or migrate."""
    with explained(settings):
        refuse_newer(settings)
        labels = _simulated_labels(settings)
    # A lab's studies are in PostgreSQL, of which this command may not have been told.
    has_strange_files = not labels and any((settings.data / "sources").glob("*"))
    if has_strange_files or not all(labels):
        raise UsageError(
            f"{settings.data} holds a real study, so the demo and its accounts cannot go there. "
            "Nothing was changed. Name a new directory with --data."
        )


def _simulated_labels(settings: Settings) -> list[bool]:
    """Whether each study is simulated."""
    if not (settings.database_url or settings.sqlite_file.exists()):
        return []
    with looking(settings) as connection:
        if not inspect(connection).has_table(StudyRow.__tablename__):
            return []
        # An older version's table may have other columns.
        studies = connection.execute(text(f"SELECT * FROM {StudyRow.__tablename__}"))
        return [bool(study.get("simulated")) for study in studies.mappings()]


def find_study(session: Session) -> StudyRow | None:
    return session.scalar(select(StudyRow).where(StudyRow.simulated))


def make_study(store: Store, caller: Caller) -> str:
    """Return the simulated study's id. `filling.fill` gives it its recordings."""
    with FileLock(store.scratch / "demo-study"):
        with store.read() as session:
            if study := find_study(session):
                return study.id
        return create_study(store, caller, NewStudy(name=NAME), simulated=True).id


def make_demo(store: Store) -> list[User]:
    """Make the study, and return its administrator, its raters and its uploaders."""
    admin = administrator(store)
    study_id = make_study(store, admin)
    duties = [NewMember(name=name, role=Role.REVIEWER) for name in RATERS]
    duties += [NewMember(name=uploader_name(s), role=Role.UPLOADER, site=s.name) for s in SITES]
    for duty in duties:
        with store.read() as session:
            user = accounts.named(session, duty.name)
            is_member = user and session.get(MemberRow, (user.id, study_id))
        if not is_member:
            new = duty.model_copy(update={"has_account": user is not None})
            add_member(store, admin, study_id, new, url="")
    return [accounts.find_user(store, name) for name in (None, *(duty.name for duty in duties))]


def administrator(store: Store) -> Caller:
    user = accounts.find_user(store)
    return as_coordinator(Caller(user.id, user.name, True, credential_id="", memberships={}))


def as_coordinator(admin: Caller) -> Caller:
    return replace(admin, admitted=(Role.COORDINATOR,))
