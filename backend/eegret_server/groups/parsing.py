"""The rows of a participants table that give someone a group."""

import re
from typing import NamedTuple

from eegret.tables import Table, parse_table, split_rows
from eegret.wording import listing
from eegret_server.errors import InvalidError

_NAME = "The participants table"
_ID_COLUMNS = "participantid", "participant", "subjectid", "subject", "sub", "id"
_SITE_COLUMNS = "site", "sitename", "centre", "center"
_MOST_ROWS = 20_000
_LONGEST = 200


class Entry(NamedTuple):
    line: int
    participant: str
    site: str | None
    group: str


def read_groups(text: str, group_column: str) -> list[Entry]:
    """A group that is written in several letter cases gets its first spelling."""
    table, columns = _table(text, group_column)
    if len(table.rows) > _MOST_ROWS:
        raise InvalidError(f"{_NAME} has over {_MOST_ROWS:,} rows. Keep one for each participant.")
    cells = [table.texts(column) if column else [None] * len(table.rows) for column in columns]
    entries: dict[tuple[str, str], Entry] = {}
    spellings: dict[str, str] = {}
    for row, participant, site, group in zip(table.rows, *cells, strict=True):
        if not (participant and group):
            continue
        if any(len(cell) > _LONGEST or "\n" in cell for cell in (participant, site or "", group)):
            raise InvalidError(
                f"{_NAME}, line {row.line}: a cell has several lines or over {_LONGEST} "
                "characters. Check that every quote in the table is closed."
            )
        group = " ".join(group.split())
        entry = Entry(row.line, participant, site, spellings.setdefault(group.casefold(), group))
        first = entries.setdefault(((site or "").casefold(), participant.casefold()), entry)
        if first.group != entry.group:
            raise InvalidError(
                f"{_NAME} puts {participant} in {first.group} in line {first.line}, and in "
                f"{entry.group} in line {entry.line}. Correct one, or tell them apart by a site."
            )
    if not entries:
        raise InvalidError(f"{_NAME} gives nobody a group. Fill in its column {group_column}.")
    return list(entries.values())


def _table(text: str, group_column: str) -> tuple[Table, list[str | None]]:
    """With the names of its columns for the participant, the site and the group."""
    headers = [row.cells for row in split_rows(text, name=_NAME) if _find(row.cells, *_ID_COLUMNS)]
    if not headers:
        raise InvalidError(f"{_NAME} needs a header that names participant_id and {group_column}.")
    if not (header := next((cells for cells in headers if _find(cells, group_column)), None)):
        raise InvalidError(
            f"{_NAME} has no column {group_column}, only {listing(filter(None, headers[0]))}. "
            "Rename the one that holds the groups, or choose it."
        )
    typed = _find(header, *_ID_COLUMNS), _find(header, *_SITE_COLUMNS), _find(header, group_column)
    columns = [name and "_".join(name.lower().split()) for name in typed]
    return parse_table(text, name=_NAME, wanted=list(filter(None, columns))), columns


def _find(cells: list[str], *names: str) -> str | None:
    """The cell that has the first of these names, whatever its case and punctuation."""
    by_name = {_plain(cell): cell for cell in cells}
    return next((by_name[name] for name in map(_plain, names) if name in by_name), None)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())
