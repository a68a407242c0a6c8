from collections import Counter
from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from eegret.text import folded
from eegret.wording import counted, listing
from eegret_server.accounts.callers import Caller
from eegret_server.audit.entries import record
from eegret_server.audit.models import Event
from eegret_server.groups.matching import Known, match_groups
from eegret_server.groups.models import GroupRow
from eegret_server.groups.parsing import read_groups
from eegret_server.groups.schemas import (
    GroupedParticipant,
    Groups,
    GroupSize,
    ParticipantsTable,
    UnmatchedRow,
)
from eegret_server.participants.codes import numbered_code
from eegret_server.recordings.briefs import Brief, visible_briefs
from eegret_server.recordings.models import code_of
from eegret_server.recordings.status import lock_study, lock_visible_study
from eegret_server.sites.models import SiteRow
from eegret_server.store import Store
from eegret_server.studies.access import get_visible
from eegret_server.studies.models import StudyRow


def get_groups(store: Store, caller: Caller, study_id: str) -> Groups:
    briefs = visible_briefs(store, caller, study_id)
    with store.read() as session:
        return _describe(session, session.get_one(StudyRow, study_id), briefs)


def set_groups(store: Store, caller: Caller, study_id: str, table: ParticipantsTable) -> Groups:
    with store.read() as session:
        get_visible(session, StudyRow, study_id, caller)
    entries = read_groups(table.text, table.group_column)
    with store.write() as session:
        study = lock_study(session, study_id)
        sites = _sites(session, study)
        session.execute(delete(GroupRow).where(GroupRow.study_id == study.id))
        session.add_all(
            GroupRow(
                study_id=study.id,
                line=entry.line,
                participant=entry.participant,
                site=entry.site,
                site_id=sites.get(folded(entry.site)),
                label=entry.group,
            )
            for entry in entries
        )
        record(session, caller.name, Event.GROUPS, study.id, counted(len(entries), "row"))
    return get_groups(store, caller, study_id)


def delete_groups(store: Store, caller: Caller, study_id: str) -> None:
    with store.write() as session:
        study = lock_visible_study(session, study_id, caller)
        session.execute(delete(GroupRow).where(GroupRow.study_id == study.id))
        record(session, caller.name, Event.GROUPS, study.id, "removed")


def _describe(session: Session, study: StudyRow, briefs: Sequence[Brief]) -> Groups:
    matches = match_groups(session, study)
    latest = {number: one for one in briefs if (number := one.participant_number)}
    people = {
        number: GroupedParticipant(
            code=numbered_code(number),
            participant=one.participant,
            site=one.site,
            group=matches.groups.get(number),
        )
        for number, one in latest.items()
    }
    sizes, sites = Counter(one.group for one in people.values()), _sites(session, study)
    return Groups(
        n_rows=len(matches.rows),
        groups=[
            GroupSize(name=name, n_participants=sizes[name])
            for name in dict.fromkeys(row.label for row in matches.rows)
        ],
        participants=[people[number] for number in sorted(people)],
        unmatched=[
            UnmatchedRow(
                line=row.line,
                participant=row.participant,
                site=row.site,
                group=row.label,
                reason=_why_unmatched(row, matches.fitting[row], sites),
            )
            for row in matches.unmatched
        ],
        without_id=[code_of(one.number) for one in briefs if not one.participant_number],
    )


def _why_unmatched(row: GroupRow, fitting: list[Known], sites: dict[str, str]) -> str:
    if len(places := {person.site or "the site without a name" for person in fitting}) > 1:
        return f"This id is used at {listing(sorted(places))}. Say which, in a column named site."
    if fitting:
        return "It is not clear whose row this is. Write the id exactly as the recordings have it."
    if row.site and not row.site_id and folded(row.site) not in sites:
        return f"The study has no site named {row.site} so far."
    return "No recording is of this participant so far, or another row gives their group."


def _sites(session: Session, study: StudyRow) -> dict[str, str]:
    """Their ids, by their `folded` names."""
    sites = session.scalars(select(SiteRow).where(SiteRow.study_id == study.id))
    return {folded(site.name): site.id for site in sites if site.name}
