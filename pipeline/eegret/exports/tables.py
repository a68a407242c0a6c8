"""Sheets as CSV, xlsx, mat and SQLite files, each with its data dictionary."""

import math
import re
import sqlite3
from array import array
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy.io import savemat

from eegret.errors import EegretError
from eegret.exports.names import column_names, distinct
from eegret.exports.sheets import Cell, Column, Sheet
from eegret.exports.workbooks import MOST_COLUMNS, NAME_LENGTH, write_workbook
from eegret.spreadsheets import csv_lines
from eegret.storage import atomically

TableFormat = Literal["csv", "xlsx", "mat", "sqlite"]

_DICTIONARY = "dictionary"
_DICTIONARY_COLUMNS = (
    Column(name="table_name", kind="text", meaning="The table's name."),
    Column(name="table_title", kind="text", meaning="What the table holds."),
    Column(name="column_name", kind="text", meaning="The column's name."),
    Column(name="kind", kind="text", meaning="Text, integer or number."),
    Column(name="unit", kind="text", meaning="The unit of the column's values, if they have one."),
    Column(name="meaning", kind="text", meaning="What the column holds."),
)
_ROWS_AT_ONCE = 1000
_SQL_TYPES = {"text": "TEXT", "integer": "INTEGER", "number": "REAL"}
_SQLITE_COLUMNS = 2000
_MAT_BYTES = 2**31
"""MATLAB's limit on a variable before version 7.3."""
_MAT_CELL_BYTES = 64


def write_sheets(
    sheets: Sequence[Sheet], folder: Path, format: TableFormat, *, stem: str = "tables"
) -> list[Path]:
    """Write the sheets and their data dictionary into `folder`, and return the files.

    CSV gives a file for each sheet, and `<stem>-dictionary.csv`. The others give
    `<stem>.<format>`, with a table for each sheet and one named `dictionary`.
    Only a mat file needs a whole table in memory.
    """
    if format == "csv":
        return _write_csvs(sheets, folder, f"{stem}-{_DICTIONARY}")
    write, most_columns, longest = {
        "xlsx": (write_workbook, MOST_COLUMNS, NAME_LENGTH),
        "mat": (_write_mat, math.inf, 63),
        "sqlite": (_write_sqlite, _SQLITE_COLUMNS, 63),
    }[format]
    parts = [part for sheet in sheets for part in _narrowed(_tidied(sheet), most_columns)]
    names = column_names((p.name for p in parts), taken=[_DICTIONARY, "contents"], longest=longest)
    tables = [replace(part, name=name) for part, name in zip(parts, names, strict=True)]
    path = folder / f"{stem}.{format}"
    with atomically(path) as staged:
        write([*tables, _dictionary(tables, _DICTIONARY)], staged)
    return [path]


def csv_text(sheet: Sheet) -> Iterator[str]:
    """One sheet as CSV, in pieces to be encoded as UTF-8."""
    sheet = _tidied(sheet)
    # Excel and SPSS take a file for UTF-8 only if it begins with the mark.
    yield "\ufeff" + csv_lines([[column.name for column in sheet.columns]])
    rows = iter(sheet.rows())
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        yield csv_lines(some)


def _write_csvs(sheets: Sequence[Sheet], folder: Path, dictionary: str) -> list[Path]:
    safe = [re.sub(r"[^\w-]+", "-", sheet.name).strip("-") or "table" for sheet in sheets]
    stems = distinct(safe, taken=[dictionary], longest=80, joint="-")
    tables = [replace(_tidied(s), name=stem) for s, stem in zip(sheets, stems, strict=True)]
    paths = []
    for table in [*tables, _dictionary(tables, dictionary)]:
        paths.append(folder / f"{table.name}.csv")
        with (
            atomically(paths[-1]) as staged,
            staged.open("w", encoding="utf-8", newline="") as file,
        ):
            file.writelines(csv_text(table))
    return paths


def _write_sqlite(tables: Sequence[Sheet], path: Path) -> None:
    with closing(sqlite3.connect(path)) as database, database:
        for table in tables:  # Names hold only letters, digits and underscores by now.
            columns = ", ".join(f'"{c.name}" {_SQL_TYPES[c.kind]}' for c in table.columns)
            places = ", ".join("?" * len(table.columns))
            database.execute(f'CREATE TABLE "{table.name}" ({columns})')
            database.executemany(f'INSERT INTO "{table.name}" VALUES ({places})', table.rows())


def _write_mat(tables: Sequence[Sheet], path: Path) -> None:
    with path.open("wb") as file:
        for table in tables:
            savemat(file, {table.name: _as_struct(table)}, long_field_names=True, oned_as="column")


def _as_struct(table: Sheet) -> dict[str, Any]:
    """A column vector for each column, as `struct2table` takes them. Only doubles can be NaN."""
    columns: list[Any] = [[] if c.kind == "text" else array("d") for c in table.columns]
    texts: dict[Cell, str] = {None: ""}
    n_bytes = 0
    for row in table.rows():
        for values, cell in zip(columns, row, strict=True):
            if isinstance(values, list):
                values.append(texts.setdefault(cell, str(cell)))
                n_bytes += _MAT_CELL_BYTES + 2 * len(values[-1])
            else:
                values.append(math.nan if cell is None else cell)
                n_bytes += values.itemsize
        if n_bytes > _MAT_BYTES:
            raise EegretError(
                f"The table {table.name} is over the 2 GB that a mat file allows. "
                "Export it as CSV or SQLite, which MATLAB also reads."
            )
    return {
        column.name: np.array(values, dtype=object if column.kind == "text" else float)[:, None]
        for column, values in zip(table.columns, columns, strict=True)
    }


def _dictionary(tables: Sequence[Sheet], name: str) -> Sheet:
    def rows() -> Iterator[Sequence[Cell]]:
        for table in tables:
            for c in table.columns:
                yield table.name, table.title, c.name, c.kind, c.unit, c.meaning

    return _tidied(Sheet(name, "The data dictionary", _DICTIONARY_COLUMNS, rows))


def _tidied(sheet: Sheet) -> Sheet:
    """With names that every program keeps, and each cell None or of its column's plain type."""
    names = column_names(column.name for column in sheet.columns)
    columns = [c.model_copy(update={"name": n}) for c, n in zip(sheet.columns, names, strict=True)]
    converters = [{"text": _text, "integer": _integer, "number": _number}[c.kind] for c in columns]

    def rows() -> Iterator[Sequence[Cell]]:
        for row in sheet.rows():
            yield [convert(cell) for convert, cell in zip(converters, row, strict=True)]

    return replace(sheet, columns=columns, rows=rows)


def _text(cell: Cell) -> str | None:
    if cell is None or cell != cell:
        return None
    # A file's name may hold bytes that are no Unicode.
    return str(cell).encode(errors="replace").decode() or None


def _number(cell: Cell) -> float | None:
    return None if cell is None or not math.isfinite(number := float(cell)) else number


def _integer(cell: Cell) -> int | None:
    if cell is None or (number := _number(cell)) is None:
        return None
    if not number.is_integer():
        raise ValueError(f"A column of integers holds {cell}.")
    return int(cell)


def _narrowed(sheet: Sheet, most: float) -> Iterator[Sheet]:
    """A sheet with over `most` columns as several, each with the text columns that it begins by."""
    width = len(sheet.columns)
    if width <= most:
        yield sheet
        return
    leading = next((n for n, column in enumerate(sheet.columns) if column.kind != "text"), width)
    n_keys = min(leading, int(most) // 2)
    starts = range(n_keys, width, int(most) - n_keys)

    def rows(chosen: slice) -> Iterator[Sequence[Cell]]:
        return ([*row[:n_keys], *row[chosen]] for row in sheet.rows())

    for number, start in enumerate(starts, start=1):
        chosen = slice(start, start + starts.step)
        yield Sheet(
            f"{sheet.name}-part{number}",
            f"{sheet.title} (columns in {len(starts)} parts; part {number})",
            [*sheet.columns[:n_keys], *sheet.columns[chosen]],
            partial(rows, chosen),
        )
