"""Tables as people type them and spreadsheets save them."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from pathlib import Path
from unicodedata import normalize

from eegret.errors import ReadError
from eegret.text import read_text
from eegret.wording import listing

_MOST_CELLS = 5_000_000
_MOST_TITLES = 50
_MISSING = {"", "n/a", "na", "nan", "#n/a"}
_NO_NUMBER = {"null", "none"}
"""Among words, these are words: a cue may well be `none`."""
_UNIT = re.compile(r"-?|[(\[].*[)\]]|m?s|sec|[cm]?m|deg|[µum]V|Hz")
_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(
    r"[-+]?\d{1,3}(?P<mark>[ ,.'])\d{3}((?P=mark)\d{3})*(?P<rest>(?!(?P=mark))[.,]\d+)?"
)


@dataclass(frozen=True)
class Row:
    line: int
    """In the file, from 1."""
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Columns are named in lower case, with underscores for spaces."""

    name: str
    """What messages call it."""
    columns: list[str]
    rows: list[Row]

    def texts(self, column: str) -> list[str | None]:
        """A column, with None where a cell is empty or says `n/a`."""
        index = self.columns.index(column)
        return [None if is_missing(row.cells[index]) else row.cells[index] for row in self.rows]

    def numbers(self, column: str) -> list[float | None]:
        numbers = []
        for row, text in zip(self.rows, self.texts(column), strict=True):
            numbers.append(number := None if text is None else to_number(text))
            if text is not None and number is None and text.lower() not in _NO_NUMBER:
                raise ReadError(
                    f"{self.name}, line {row.line}: {column} is {text!r}, which is not a number. "
                    "Correct it, or write n/a."
                )
        return numbers

    def values(self, column: str) -> list[float | None] | list[str | None]:
        """Numbers if the whole column is numbers, and otherwise text. `007` is a code, so text."""
        texts = self.texts(column)
        cells = [text for text in texts if text and text.lower() not in _NO_NUMBER]
        if cells and all(
            to_number(cell) is not None and not re.match(r"0\d", cell) for cell in cells
        ):
            return self.numbers(column)
        return texts


def read_table(path: Path, *, wanted: Collection[str] = ()) -> Table:
    return parse_table(read_table_text(path), name=path.name, wanted=wanted)


def read_table_text(path: Path) -> str:
    try:
        return read_text(path)
    except OSError as error:
        raise ReadError(
            f"{path.name} cannot be opened: {error.strerror}. Check the path."
        ) from None


def parse_table(text: str, *, name: str = "The table", wanted: Collection[str] = ()) -> Table:
    """A table whose header has the `wanted` columns. Titles above it and empty rows are skipped."""
    rows = split_rows(text, name=name)
    if not rows:
        raise ReadError(f"{name} is empty. It needs a header and a row for each entry.")
    headers: Iterator[int]
    if wanted:
        headers = (i for i, row in enumerate(rows) if set(wanted) <= set(map(_key, row.cells)))
    else:
        headers = _possible_headers(rows)
    if (first := next(headers, None)) is None:
        raise ReadError(f"{name} needs a header that names {listing(wanted) or 'its columns'}.")

    if len(rows[first].cells) * len(rows) > _MOST_CELLS:
        raise ReadError(f"{name} has over {_MOST_CELLS:,} cells. Delete the columns not needed.")
    header = [_key(cell) for cell in rows[first].cells]
    if twice := [key for key, count in Counter(header).items() if key and count > 1]:
        raise ReadError(f"{name} has two columns named {twice[0]}. Rename one.")
    named = [index for index, key in enumerate(header) if key]
    body: list[Row] = []
    for row in rows[first + 1 :]:
        if len(row.cells) > len(header):
            raise ReadError(
                f"{name}, line {row.line}: {len(row.cells)} cells stand under {len(header)} "
                "columns. Put quotes around a cell that holds the separator."
            )
        cells = row.cells + [""] * (len(header) - len(row.cells))
        is_units = not body and len(cells) > 1 and all(map(_UNIT.fullmatch, cells))
        if not is_units and [_key(cell) for cell in cells] != header:  # Pasted files repeat it.
            body.append(Row(row.line, [cells[index] for index in named]))
    return Table(name, [header[index] for index in named], body)


def split_rows(text: str, *, name: str) -> list[Row]:
    """The rows that are not empty or comments, cut at the separator that most of them share."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    # A comment's `#` stands alone. `#N/A` and `#DIV/0!` are a spreadsheet's cells.
    text = re.sub(
        r"(?im)^(#+( |$)|//|```|sep=.$).*", "", text.replace("\xa0", " ").replace("\0", "")
    )
    try:
        # Commas come late since they may be decimal, and spaces last since names may hold them.
        for separator in "\t;|,":
            rows = _split(text, separator)
            if sum(len(row.cells) > 1 for row in rows) > len(rows) / 2 and not (
                separator == "," and _has_decimal_commas(rows)
            ):
                return rows
        rows = _split(re.sub(r"(?m)^[ \t]+", "", text).replace("\t", " "), " ")
        # One column of names with spaces in them is no table of several.
        widths = Counter(len(row.cells) for row in rows)
        return rows if widths[1] <= len(rows) / 4 and _has_numbers(rows) else _split(text, "\t")
    except csv.Error as error:
        raise ReadError(f"{name} cannot be read as a table ({error}). Save it as CSV.") from None


def to_number(text: str) -> float | None:
    """With a decimal point or a decimal comma. None if it is not a finite number."""
    text = normalize("NFKC", text).strip().replace("−", "-")
    if not _NUMBER.fullmatch(text):
        # Thousands are only taken as grouped where that is the one possible reading.
        if not (grouped := _GROUPED.fullmatch(text)):
            return None
        text = text.replace(grouped["mark"], "")
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else None


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def _possible_headers(rows: list[Row]) -> Iterator[int]:
    """Of the first rows, those that are as wide as the body, are words, and are no title."""
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    is_spaced = all(below.line > row.line + 1 for row, below in pairwise(rows))
    for index, (row, below) in enumerate(
        zip_longest(rows[:_MOST_TITLES], rows[1 : _MOST_TITLES + 1])
    ):
        if len(row.cells) < usual:
            continue
        if sum(to_number(cell) is not None for cell in row.cells) >= len(row.cells) / 2:
            return
        stands_apart = below and below.line > row.line + 1 and not is_spaced
        # A title may be as wide as the table, but the words below it then head numbers.
        body = rows[index + 2 :]
        n_numeric = min((sum(to_number(c) is not None for c in r.cells) for r in body), default=0)
        heads_numbers = n_numeric >= 2 or (stands_apart and _has_numbers(body))
        if not (heads_numbers and not any(map(_is_value, below.cells))):
            yield index


def _is_value(cell: str) -> bool:
    return is_missing(cell) or to_number(cell) is not None or bool(_UNIT.fullmatch(cell))


def _split(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    for cells in reader:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(reader.line_num, cells))
    return rows


def _has_decimal_commas(rows: list[Row]) -> bool:
    """Whether rows were cut at commas inside numbers, like `Cz 0,0 0,5` or `0,5` alone."""
    if len(rows[0].cells) == 1 and all(to_number(",".join(r.cells)) is not None for r in rows[1:]):
        return True
    return (
        sum(any(re.fullmatch(r"\d+\s+[-+]?\d+", c) for c in r.cells) for r in rows) > len(rows) / 2
    )


def _has_numbers(rows: list[Row]) -> bool:
    return any(to_number(cell) is not None for row in rows for cell in row.cells)


def _key(cell: str) -> str:
    return re.sub(r"\s+", "_", cell.strip().lower())
