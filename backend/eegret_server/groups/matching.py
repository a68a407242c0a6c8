"""Which row of the participants table is whose."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple
from unicodedata import normalize

from sqlalchemy import select
from sqlalchemy.orm import Session

from eegret_server.groups.models import GroupRow
from eegret_server.participants.models import ParticipantRow
from eegret_server.sites.models import SiteRow
from eegret_server.studies.models import StudyRow
from eegret_server.uploads.models import SourceRow


class Known(NamedTuple):
    number: int
    key: str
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
    """A row that names a site goes first, and then one that spells the id as the files do.

    Nothing is guessed: a row that fits two participants gives neither a group.
    """
    own = select(GroupRow).where(GroupRow.study_id == study.id).order_by(GroupRow.line)
    rows = session.scalars(own).all()
    people = _people(session, study) if rows else []
    groups: dict[int, str] = {}
    fitting: dict[GroupRow, list[Known]] = {}
    matched = set[GroupRow]()
    spellings: tuple[Callable[[str], str], ...] = _exact, _loose
    for has_site, spelling in product((True, False), spellings):
        free = defaultdict(list)
        for person in people:
            if person.number not in groups:
                free[spelling(person.key)].append(person)
        found = {
            row: [one for one in free[spelling(row.participant)] if _is_at(row, one)]
            for row in rows
            if bool(row.site) == has_site and not fitting.get(row)
        }
        claims = Counter(person for fits in found.values() for person in fits)
        for row, fits in found.items():
            if len(fits) == 1 and claims[fits[0]] == 1:
                groups[fits[0].number] = row.label
                matched.add(row)
        fitting |= found
    return Matches(rows, groups, fitting, [row for row in rows if row not in matched])


def forget_group(session: Session, study: StudyRow, number: int) -> None:
    """Delete every row that may mean this participant, lest it pass to another of their id."""
    matches = match_groups(session, study)
    own = [person for person in _people(session, study) if person.number == number]
    for row, person in product(matches.rows, own):
        is_like = _loose(row.participant) == _loose(person.key) and _is_at(row, person)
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
    if row.site_id:
        return row.site_id == person.site_id
    return not row.site or _exact(row.site) == _exact(person.site or "")


def _exact(name: str) -> str:
    # macOS decomposes the accents in file names, and a keyboard does not.
    return normalize("NFC", name.casefold())


def _loose(participant: str) -> str:
    """BIDS's table writes `sub-07` for the id 07, and a spreadsheet makes it 7."""
    return re.sub(r"^(sub-)?(0+(?=\d+$))?", "", _exact(participant))
