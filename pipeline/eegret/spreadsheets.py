"""Writing tables that a spreadsheet opens with their text still text."""

import csv
import io
from collections.abc import Iterable


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    """None is an empty cell. Write the result with `newline=""`."""
    with io.StringIO() as text:
        csv.writer(text).writerows(map(_inert, row) for row in rows)
        return text.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
