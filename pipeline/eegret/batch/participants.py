"""A study's participants table: who each file is, and each participant's group."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from eegret.errors import EegretError, ReadError
from eegret.groups import GroupEntry, first_spellings, match_rows, parse_groups
from eegret.tables import parse_table, read_table_text, split_rows
from eegret.text import folded
from eegret.values import Value
from eegret.wording import listing


class Entry(Value):
    """A row. What it states outranks a file's name. With no `file`, it gives only a group."""

    file: str | None = None
    participant: str | None = None
    session: str | None = None
    task: str | None = None
    site: str | None = None
    group: str | None = None
    note: str | None = None
    bad_channels: str | None = None


class Participant(NamedTuple):
    """Both are `folded`."""

    participant: str
    site: str


def read_entries(path: Path) -> list[Entry]:
    text = read_table_text(path)
    rows = split_rows(text, name=path.name)
    cells = {"_".join(cell.lower().split()) for row in rows for cell in row.cells}
    if "file" in cells:
        table = parse_table(text, name=path.name, wanted=["file"])
        names = [name for name in Entry.model_fields if name in table.columns]
        stated = zip(*map(table.texts, names), strict=True)
        entries = [Entry(**dict(zip(names, row, strict=True))) for row in stated]
    elif "bad_channels" in cells:
        raise EegretError(f"{path.name} lists bad channels, so it needs a column named file.")
    elif "group" in cells:
        entries = [
            Entry(participant=row.participant, site=row.site, group=row.group)
            for row in parse_groups(text, name=path.name)
        ]
    else:
        raise ReadError(f"{path.name} needs a header that names file, or participant and group.")
    groups = first_spellings(entry.group for entry in entries if entry.group)
    return [
        entry.model_copy(update={"group": entry.group and groups[entry.group]})
        for entry in entries
        if entry.file or (entry.participant and entry.group)
    ]


def entry_of(source: Path, entries: Sequence[Entry]) -> Entry:
    """The row whose `file` ends the source's path, or else an empty one."""
    text = folded(source.absolute().as_posix())
    endings = (text, text.removesuffix(folded(source.suffix)))
    found = [
        entry
        for entry in entries
        if entry.file
        and any(e.endswith("/" + folded(entry.file.replace("\\", "/"))) for e in endings)
    ]
    if len(set(found)) > 1:
        raise EegretError(
            f"{len(found)} rows of the participants table fit {source}. "
            "Write enough of each file's folder to tell them apart."
        )
    return found[0] if found else Entry()


class Groups:
    """Those of `people`, by the rows that name a participant."""

    def __init__(self, entries: Sequence[Entry], people: Iterable[tuple[str, str | None]]) -> None:
        rows = [
            GroupEntry(number, entry.participant, entry.site, entry.group)
            for number, entry in enumerate(entries)
            if entry.participant and entry.group
        ]
        known = dict.fromkeys(Participant(folded(name), folded(site)) for name, site in people)
        matching = match_rows(rows, list(known), lambda row: row.group)
        self._groups = {person: row.group for row, person in matching.owners.items()}
        self._unsure = {r: fits for r, fits in matching.fitting.items() if r not in matching.owners}

    def of(self, participant: str, site: str | None) -> str | None:
        """None if no row fits, and an error if it is not clear which does."""
        person = Participant(folded(participant), folded(site))
        if person in self._groups:
            return self._groups[person]
        rows = {row: fits for row, fits in self._unsure.items() if person in fits}
        alike = {one for fits in rows.values() for one in fits}
        if len({one.site for one in alike}) > 1:
            raise EegretError(
                f"Several sites have a participant {participant}. Give the site in the "
                "participants table."
            )
        if len(alike) > 1:
            names = listing(sorted(one.participant for one in alike))
            raise EegretError(
                f"A row of the participants table fits {names}. Write the id exactly as the "
                "recordings have it."
            )
        if rows:
            groups = listing(dict.fromkeys(row.group for row in rows))
            raise EegretError(
                f"The participants table puts {participant} into {groups}. Leave one of them."
            )
        return None
