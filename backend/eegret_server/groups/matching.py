"""Which row of the participants table is whose."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret.groups import bare_id, is_at_site, match_rows
from eegret_server.groups.models import GroupRow
from eegret_server.participants.models import ParticipantRow
from eegret_server.sites.models import SiteRow
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.models import SourceRow


class Known(NamedTuple):
    number: int
    participant: str
    site_id: str
    site: str | None


@dataclass(frozen=True)
class Matches:
    rows: Sequence[GroupRow]
    groups: dict[int, str]
    """By participant's number."""
    fitting: dict[GroupRow, list[Known]]
    """Whom each row may mean."""
    unmatched: list[GroupRow]


def match_groups(session: Session, study: StudyRow) -> Matches:
    own = select(GroupRow).where(GroupRow.study_id == study.id).order_by(GroupRow.line)
    rows = session.scalars(own).all()
    people = _people(session, study) if rows else []
    found = match_rows(rows, people, lambda row: row.label, is_at=_is_at)
    groups = {person.number: row.label for row, person in found.owners.items()}
    return Matches(rows, groups, found.fitting, [row for row in rows if row not in found.owners])


def forget_group(session: Session, study: StudyRow, number: int) -> None:
    """Delete every row that may mean this participant, lest it pass to another of their id."""
    matches = match_groups(session, study)
    own = [person for person in _people(session, study) if person.number == number]
    for row, person in product(matches.rows, own):
        is_like = bare_id(row.participant) == bare_id(person.participant) and _is_at(row, person)
        if person in matches.fitting[row] or (is_like and not matches.fitting[row]):
            session.delete(row)


def _people(session: Session, study: StudyRow) -> list[Known]:
    """Not those whose id was corrected."""
    used = select(SourceRow.participant_number).where(SourceRow.study_id == study.id)
    query = (
        select(ParticipantRow.number, ParticipantRow.key, SiteRow.id, SiteRow.name)
        .join_from(ParticipantRow, SiteRow)
        .where(ParticipantRow.study_id == study.id, ParticipantRow.number.in_(used))
    )
    return [Known(n, key, site_id, site) for n, key, site_id, site in session.execute(query) if key]


def _is_at(row: GroupRow, person: Known) -> bool:
    return row.site_id == person.site_id if row.site_id else is_at_site(row, person)
