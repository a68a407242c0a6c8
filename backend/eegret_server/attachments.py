"""Answers that a browser saves as files."""

from collections.abc import Iterable

from eegret.spreadsheets import csv_lines


def saved_as(file_name: str) -> dict[str, str]:
    """The headers for it. The name must be ours, and never one that a person typed."""
    return {"Content-Disposition": f'attachment; filename="{file_name}"'}


def csv_file(rows: Iterable[Iterable[object]]) -> str:
    """With the byte order mark, without which Excel would misread names with accents."""
    return "\ufeff" + csv_lines(rows)
