"""A participants table's groups: reading its rows, and finding whose each one is."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Generic, NamedTuple, Protocol, TypeVar

from eegret.errors import ReadError
from eegret.tables import parse_table, split_rows
from eegret.text import folded
from eegret.wording import listing

_ID_COLUMNS = "participantid", "participant", "subjectid", "subject", "sub", "id"
_SITE_COLUMNS = "site", "sitename", "centre", "center"


class GroupEntry(NamedTuple):
    line: int
    participant: str
    site: str | None
    group: str


class _Someone(Hashable, Protocol):
    @property
    def participant(self) -> str: ...

    @property
    def site(self) -> str | None: ...


Row = TypeVar("Row", bound=_Someone)
Person = TypeVar("Person", bound=_Someone)


@dataclass(frozen=True)
class Matching(Generic[Row, Person]):
    owners: dict[Row, Person]
    """Of the rows that are surely someone's."""
    fitting: dict[Row, list[Person]]
    """Whom each row may mean."""


def parse_groups(text: str, *, name: str, group_column: str = "group") -> list[GroupEntry]:
    """The rows that give someone a group, spelt as in the table. `name` is for messages."""
    headers = [row.cells for row in split_rows(text, name=name) if _find(row.cells, *_ID_COLUMNS)]
    if not headers:
        raise ReadError(f"{name} needs a header that names participant_id and {group_column}.")
    if not (header := next((cells for cells in headers if _find(cells, group_column)), None)):
        raise ReadError(
            f"{name} has no column {group_column}, only {listing(filter(None, headers[0]))}. "
            f"Rename the one that holds the groups to {group_column}."
        )
    typed = _find(header, *_ID_COLUMNS), _find(header, *_SITE_COLUMNS), _find(header, group_column)
    columns = [cell and "_".join(cell.lower().split()) for cell in typed]
    table = parse_table(text, name=name, wanted=list(filter(None, columns)))
    cells = [table.texts(column) if column else [None] * len(table.rows) for column in columns]
    return [
        GroupEntry(row.line, participant, site, group)
        for row, participant, site, group in zip(table.rows, *cells, strict=True)
        if participant and group
    ]


def first_spellings(groups: Iterable[str]) -> dict[str, str]:
    """The name of each, so that `Patients` and `patients` are one group."""
    first: dict[str, str] = {}
    tidy = {group: " ".join(group.split()) for group in groups}
    return {group: first.setdefault(folded(name), name) for group, name in tidy.items()}


def bare_id(participant: str) -> str:
    """BIDS's table writes `sub-07` for the id 07, and a spreadsheet makes it 7."""
    return re.sub(r"^(sub-)?(0+(?=\d+$))?", "", folded(participant))


def is_at_site(row: _Someone, person: _Someone) -> bool:
    """A row that names no site may mean a person of any."""
    return not row.site or folded(row.site) == folded(person.site)


def match_rows(
    rows: Sequence[Row],
    people: Sequence[Person],
    group_of: Callable[[Row], str],
    *,
    is_at: Callable[[Row, Person], bool] = is_at_site,
) -> Matching[Row, Person]:
    """A row that names a site goes first, and then one that spells the id as the files do.

    Nothing is guessed: a row that fits two people is neither's, and nobody is given two groups.
    """
    found: Matching[Row, Person] = Matching({}, {})
    spellings: tuple[Callable[[str], str], ...] = folded, bare_id
    for has_site, spelling in product((True, False), spellings):
        free, taken = defaultdict(list), set(found.owners.values())
        for person in people:
            if person not in taken:
                free[spelling(person.participant)].append(person)
        fitting = {
            row: [one for one in free[spelling(row.participant)] if is_at(row, one)]
            for row in rows
            if bool(row.site) == has_site and not found.fitting.get(row)
        }
        offered = defaultdict(set)
        for row, fits in fitting.items():
            for person in fits:
                offered[person].add(group_of(row))
        for row, fits in fitting.items():
            if len(fits) == 1 and len(offered[fits[0]]) == 1:
                found.owners[row] = fits[0]
        found.fitting.update(fitting)
    return found


def _find(cells: list[str], *names: str) -> str | None:
    """The cell that has the first of these names, whatever its case and punctuation."""
    by_name = {_plain(cell): cell for cell in cells}
    return next((by_name[name] for name in map(_plain, names) if name in by_name), None)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", folded(name))
