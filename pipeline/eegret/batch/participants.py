"""A study's participants table: who each file is, and each participant's group."""

from collections.abc import Sequence
from pathlib import Path

from eegret.analyses.people import folded
from eegret.errors import EegretError, ReadError
from eegret.tables import Table, read_table
from eegret.values import Value
from eegret.wording import listing

# The last is BIDS's participants.tsv.
_HEADERS = (("file",), ("participant", "group"), ("participant_id", "group"))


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


def read_entries(path: Path) -> list[Entry]:
    table = _table(path)
    columns = {name: table.texts(name) for name in Entry.model_fields if name in table.columns}
    if "participant_id" in table.columns and "file" not in columns:
        columns.setdefault("participant", table.texts("participant_id"))
    if groups := columns.get("group"):  # `Patients` and `patients` are one group.
        spellings = {folded(group): group for group in reversed(groups)}
        columns["group"] = [spellings[folded(group)] for group in groups]
    rows = (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))
    entries = [Entry.model_validate(row) for row in rows]
    if "file" not in columns and any(entry.bad_channels for entry in entries):
        raise EegretError(f"{path.name} lists bad channels, so it needs a column named file.")
    return [entry for entry in entries if entry.file or (entry.participant and entry.group)]


def entry_of(source: Path, entries: Sequence[Entry]) -> Entry:
    """The row whose `file` ends the source's path, or else an empty one."""
    text = source.absolute().as_posix().casefold()
    endings = (text, text.removesuffix(source.suffix.casefold()))
    found = [
        entry
        for entry in entries
        if entry.file
        and any(e.endswith("/" + entry.file.replace("\\", "/").casefold()) for e in endings)
    ]
    if len(set(found)) > 1:
        raise EegretError(
            f"{len(found)} rows of the participants table fit {source}. "
            "Write enough of each file's folder to tell them apart."
        )
    return found[0] if found else Entry()


def group_of(
    participant: str, site: str | None, entries: Sequence[Entry], *, is_shared: bool
) -> str | None:
    """From the rows that name the participant. Another site has the same id if it `is_shared`."""
    rows = [e for e in entries if e.group and folded(e.site) in ("", folded(site))]
    named = [e for e in rows if folded(e.participant) == folded(participant)] or [
        e for e in rows if e.participant and _bare(e.participant) == _bare(participant)
    ]
    if is_shared and named and not (named := [entry for entry in named if entry.site]):
        raise EegretError(
            f"Several sites have a participant {participant}. Give the site in the participants "
            "table."
        )
    groups = dict.fromkeys(entry.group or "" for entry in named)
    if len(groups) > 1:
        raise EegretError(
            f"The participants table puts {participant} into {listing(groups)}. Leave one of them."
        )
    return named[0].group if named else None


def _table(path: Path) -> Table:
    errors = []
    for wanted in _HEADERS:
        try:
            return read_table(path, wanted=wanted)
        except ReadError as error:
            errors.append(str(error))
    # A complaint about the rows comes from a header that was found.
    if others := [error for error in errors if "needs a header that names" not in error]:
        raise ReadError(others[0])
    raise ReadError(f"{path.name} needs a header that names file, or participant and group.")


def _bare(participant: str) -> str:
    """Without BIDS's prefix, and the leading zeros that a spreadsheet drops."""
    label = folded(participant).removeprefix("sub-")
    return label.lstrip("0") if label.isdecimal() else label
