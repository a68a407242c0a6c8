"""An Excel workbook, written a row at a time and within Excel's limits."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from eegret.errors import EegretError
from eegret.exports.sheets import Cell, Column, Sheet

MOST_ROWS = 1_048_575
"""Below the headings."""
MOST_COLUMNS = 16_384
NAME_LENGTH = 26
"""Excel allows 31, of which the number of a continuation takes the rest."""
_MOST_CHARACTERS = 32_767
_CONTENTS = (
    Column(name="worksheet", kind="text", meaning="The worksheet's name."),
    Column(name="table_title", kind="text", meaning="What it holds."),
    Column(name="first_row", kind="integer", meaning="Its first row's number in the whole table."),
    Column(name="rows", kind="integer", meaning="How many rows it has."),
)


def write_workbook(tables: Sequence[Sheet], path: Path) -> None:
    """A table with too many rows goes on in `name (2)`. The last worksheet lists them all."""
    options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    with Workbook(path, options) as book:
        contents: list[Sequence[Cell]] = []
        for table in tables:
            for number, rows in enumerate(_pages(table.rows())):
                name = f"{table.name} ({number + 1})" if number else table.name
                n_rows = _add_worksheet(book, name, table.columns, rows)
                contents.append((name, table.title, number * MOST_ROWS + 1, n_rows))
        _add_worksheet(book, "contents", _CONTENTS, contents)


def _pages(rows: Iterable[Sequence[Cell]]) -> Iterator[Iterable[Sequence[Cell]]]:
    rest = iter(rows)
    for number in count():
        if not (first := list(islice(rest, 1))) and number:
            return
        yield chain(first, islice(rest, MOST_ROWS - 1))


def _add_worksheet(
    book: Any, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Cell]]
) -> int:
    worksheet = book.add_worksheet(name)
    # In this format, text stays text also when someone edits its cell.
    as_text, bold = book.add_format({"num_format": "@"}), book.add_format({"bold": True})
    worksheet.freeze_panes(1, 0)
    for across, column in enumerate(columns):
        width = min(max(len(column.name) + 2, 14), 40)
        worksheet.set_column(across, across, width, as_text if column.kind == "text" else None)
        worksheet.write_string(0, across, column.name, bold)
    down = 0
    for down, row in enumerate(rows, start=1):
        for across, cell in enumerate(row):
            if isinstance(cell, str):
                _write_text(worksheet, down, across, cell)
            elif cell is not None:
                worksheet.write_number(down, across, cell)
    return down


def _write_text(worksheet: Any, down: int, across: int, text: str) -> None:
    if len(text) > _MOST_CHARACTERS:
        raise EegretError(
            f"Row {down} of the table {worksheet.name} has a text of {len(text):,} characters, and "
            f"Excel allows {_MOST_CHARACTERS:,}. Export the table as CSV."
        )
    if text.startswith("<r>"):  # XlsxWriter would take it for its own XML.
        worksheet.write_rich_string(down, across, text[0], text[1], text[2:])
    else:
        worksheet.write_string(down, across, text)
