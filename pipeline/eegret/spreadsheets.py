"""Writing tables that a spreadsheet opens with their text still text."""

import csv
import io
import re
from collections.abc import Iterable

# A sign alone and a negative number are no formulas, and are common as names of conditions.
_FORMULA = re.compile(r"\s*(?!([+-]|-\d+(\.\d+)?)\Z)[=+@-]")


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    """None is an empty cell. Write the result with `newline=""`."""
    with io.StringIO() as text:
        csv.writer(text).writerows(map(inert, row) for row in rows)
        return text.getvalue()


def inert(cell: object) -> object:
    """A spreadsheet would run text that begins like a formula, so that gets an apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
