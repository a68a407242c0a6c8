"""The rows of a participants table that give someone a group."""

from eegret.groups import GroupEntry, first_spellings, parse_groups
from eegret.text import folded
from eegret_server.errors import InvalidError

_NAME = "The participants table"
_MOST_ROWS = 20_000
_LONGEST = 200


def read_groups(text: str, group_column: str) -> list[GroupEntry]:
    """A group that is written in several letter cases gets its first spelling."""
    rows = parse_groups(text, name=_NAME, group_column=group_column)
    if not rows:
        raise InvalidError(f"{_NAME} gives nobody a group. Fill in its column {group_column}.")
    if len(rows) > _MOST_ROWS:
        raise InvalidError(f"{_NAME} has over {_MOST_ROWS:,} rows. Keep one for each participant.")
    groups = first_spellings(row.group for row in rows)
    entries: dict[tuple[str, str], GroupEntry] = {}
    for row in rows:
        cells = (row.participant, row.site or "", row.group)
        if any(len(cell) > _LONGEST or "\n" in cell for cell in cells):
            raise InvalidError(
                f"{_NAME}, line {row.line}: a cell has several lines or over {_LONGEST} "
                "characters. Check that every quote in the table is closed."
            )
        entry = row._replace(group=groups[row.group])
        first = entries.setdefault((folded(row.site), folded(row.participant)), entry)
        if first.group != entry.group:
            raise InvalidError(
                f"{_NAME} puts {row.participant} in {first.group} in line {first.line}, and in "
                f"{entry.group} in line {entry.line}. Correct one, or tell them apart by a site."
            )
    return list(entries.values())
