import csv
import math
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymatreader import read_mat

from eegret.errors import EegretError
from eegret.exports import tables, workbooks
from eegret.exports.names import column_names
from eegret.exports.sheets import Column, Sheet
from eegret.exports.tables import write_sheets

ROWS = [
    ("=1+1", 3, -1.25e-7),
    ('Größe, "目标"\nzwei', None, math.nan),
    (None, -2, np.float32(0.5)),
    ("-1", np.int64(0), 1 / 3),
    ("<r>&</r>", 7.0, -math.inf),
]
EXPECTED = {
    "label": ["=1+1", 'Größe, "目标"\nzwei', None, "-1", "<r>&</r>"],
    "n": [3, None, -2, 0, 7],
    "value": [-1.25e-7, None, 0.5, 1 / 3, None],
}
SHEET = Sheet(
    "measures-long",
    "Means",
    [
        Column(name="label", kind="text", meaning="A label."),
        Column(name="n", kind="integer", meaning="Trials."),
        Column(name="value", kind="number", unit="µV", meaning="The mean."),
    ],
    lambda: iter(ROWS),
)


def read_back(paths, format):
    """Each table's columns by its name, with None for what is missing."""
    if format == "csv":
        frames = {p.stem.removeprefix("tables-"): pd.read_csv(p) for p in paths}
    elif format == "xlsx":
        frames = pd.read_excel(paths[0], sheet_name=None, engine="openpyxl")
    elif format == "mat":
        structs = {k: v for k, v in read_mat(paths[0]).items() if not k.startswith("__")}
        frames = {
            name: pd.DataFrame({k: [c if np.size(c) else None for c in v] for k, v in one.items()})
            for name, one in structs.items()
        }
    else:
        with closing(sqlite3.connect(paths[0])) as database:
            names = [name for (name,) in database.execute("SELECT name FROM sqlite_master")]
            frames = {name: pd.read_sql(f'SELECT * FROM "{name}"', database) for name in names}
    return {
        name.replace("-", "_"): {k: [None if pd.isna(c) else c for c in v] for k, v in one.items()}
        for name, one in frames.items()
    }


@pytest.mark.parametrize("format", ["csv", "xlsx", "mat", "sqlite"])
def test_each_format_is_read_back_with_its_values_and_its_dictionary(tmp_path, format):
    other = replace(SHEET, name="other", rows=lambda: ROWS[2:])
    found = read_back(write_sheets([SHEET, other], tmp_path, format), format)
    labels = ["'=1+1" if format == "csv" else "=1+1", *EXPECTED["label"][1:]]
    assert found["measures_long"] == EXPECTED | {"label": labels}
    assert found["other"]["n"] == EXPECTED["n"][2:]
    assert found["dictionary"]["column_name"] == ["label", "n", "value"] * 2
    assert found["dictionary"]["unit"] == [None, None, "µV"] * 2
    assert {name.replace("-", "_") for name in found["dictionary"]["table_name"]} <= set(found)


def test_a_label_like_a_formula_is_text_and_a_negative_number_is_a_number(tmp_path):
    [book] = write_sheets([SHEET], tmp_path, "xlsx")
    label, _, value = openpyxl.load_workbook(book).worksheets[0][2]
    assert (label.data_type, label.value, value.data_type) == ("s", "=1+1", "n")

    labels = ["=A1", " @SUM(A1)", "+A1", "-2+A1", "\t=A1", "-1", "+", "a=b"]
    sheet = replace(SHEET, rows=lambda: [(label, -1, -2.5) for label in labels])
    with write_sheets([sheet], tmp_path, "csv")[0].open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))[1:]
    assert [row[0] for row in rows] == [f"'{label}" for label in labels[:5]] + labels[5:]
    assert rows[0][1:] == ["-1", "-2.5"]


@pytest.mark.parametrize(("most", "sizes"), [(2, [2, 2, 1]), (5, [5])])
def test_rows_past_excels_limit_go_on_in_further_worksheets(tmp_path, monkeypatch, most, sizes):
    monkeypatch.setattr(workbooks, "MOST_ROWS", most)
    sheet = replace(SHEET, name="a [very] long name: of a table?/" * 2)
    found = read_back(write_sheets([sheet, sheet], tmp_path, "xlsx"), "xlsx")
    names = found["contents"]["worksheet"]
    assert found["contents"]["rows"][: 2 * len(sizes)] == 2 * sizes
    assert [n for name in names[: len(sizes)] for n in found[name]["n"]] == EXPECTED["n"]
    assert max(map(len, names)) <= 31


@pytest.mark.parametrize(("format", "width"), [("sqlite", 4100), ("xlsx", 30)])
def test_too_many_columns_are_split_with_their_keys(tmp_path, monkeypatch, format, width):
    monkeypatch.setattr(tables, "MOST_COLUMNS", 12)
    values = [Column(name=f"v{n}", kind="integer", meaning="A value.") for n in range(width)]
    sheet = Sheet("wide", "Wide", [SHEET.columns[0], *values], lambda: [["p1", *range(width)]])
    found = read_back(write_sheets([sheet], tmp_path, format), format)
    parts = [found[f"wide_part{n}"] for n in (1, 2, 3)]
    assert [part.pop("label") for part in parts] == [["p1"]] * 3
    assert [pair for part in parts for pair in part.items()] == [
        (f"v{n}", [n]) for n in range(width)
    ]


@pytest.mark.parametrize("format", ["xlsx", "mat"])
def test_what_a_format_cannot_hold_is_refused_and_leaves_no_file(tmp_path, monkeypatch, format):
    monkeypatch.setattr(tables, "_MAT_BYTES", 50_000)
    with pytest.raises(EegretError, match=r"Export (it|the table) as CSV"):
        write_sheets([replace(SHEET, rows=lambda: [("x" * 40_000, 1, 1)])], tmp_path, format)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", ["csv", "xlsx", "mat", "sqlite"])
def test_a_table_with_no_rows_keeps_its_columns(tmp_path, format):
    found = read_back(write_sheets([replace(SHEET, rows=list)], tmp_path, format), format)
    assert found["measures_long"] == {"label": [], "n": [], "value": []}


def test_a_fraction_in_a_column_of_integers_is_not_rounded(tmp_path):
    with pytest.raises(ValueError, match=r"integers holds 1\.5"):
        write_sheets([replace(SHEET, rows=lambda: [("a", 1.5, 1)])], tmp_path, "csv")


def test_column_names_keep_what_tells_labels_apart():
    named = {
        "CS+": "CS_plus",
        "CS-": "CS_minus",
        "α 8-13 Hz": "alpha_8_13_Hz",
        "-100 ms": "minus_100_ms",
        "Größe": "Grosse",
        "2 back": "x_2_back",
        "with": "x_with",
        "go": "go",
        "GO": "GO_3",
        "go_2": "go_2",
        "Site": "Site_2",
    }
    assert column_names(named, taken=["site"]) == list(named.values())


@given(st.lists(st.text() | st.text("aA_ ", min_size=62, max_size=66)))
def test_any_labels_give_valid_names_that_are_distinct_and_stable(labels):
    names = column_names(labels * 2)
    assert len({name.lower() for name in names}) == 2 * len(labels)
    assert all(n.isascii() and n.isidentifier() and n[0] != "_" and len(n) < 64 for n in names)
    assert column_names(names) == names
