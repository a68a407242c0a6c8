"""Tables, overrides, recipes and study files, as people save them and when damaged."""

from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from eegret.batch.study import read_study
from eegret.decisions import Override
from eegret.errors import EegretError, ReadError
from eegret.exports.decisions import read_overrides
from eegret.recipes import builtin_files, load_recipe
from eegret.tables import parse_table, read_table, to_number
from eegret.text import parse_toml

STUDY = """
name_pattern = "{participant}_*"
[[sites]]
name = "A"
cap = "biosemi32"
trigger_delay_ms = 12.5
channel_names = { EXG1 = "VEOG" }
[[tasks]]
name = "oddball"
stop = "rest"
tmin_s = -0.2
conditions = [{ name = "hit", events = [1], then = ["press"], within_s = [0.2, 1.0] }]
"""
OVERRIDES = """[
{"kind": "channel", "target": "T8", "verdict": "keep"},
{"kind": "span", "target": "1.5-2.5", "verdict": "reject"}
]"""
TABLE = "onset,trial type,rt\n1.5,go left,0.25\n3,stop,n/a\n"


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.replace(",", "\t"),
        TABLE.replace(",", " | "),
        "```csv\n" + TABLE.replace("rt\n", "rt\n(s),-,s\n") + "```",
        '"","onset","trial type","rt"\n"1",1.5,"go left",0.25\n"2",3,"stop",NA\n',
        "Oddball, list A, second draft\n\n" + TABLE.replace("n/a", "None"),
        "sep=;\nONSET;Trial Type;RT;\n1,5;go left;0,25;\n;;;\n3;stop;;\n",
        'Study 2, list A\n\n"Onset","Trial type","RT"\r\n"1,5","go left","0,25"\r\n3,stop,NA',
        "# made by hand\nList A;;\nonset;trial type;rt\n1.5;go left;.25\n"
        "onset;trial type;rt\n3;stop\n",
    ],
)
@pytest.mark.parametrize("wanted", [(), ("onset",)])
def test_a_table_is_the_same_however_it_was_saved(text, wanted):
    table = parse_table(text, wanted=wanted)
    assert {name: table.values(name) for name in table.columns} == {
        "onset": [1.5, 3],
        "trial_type": ["go left", "stop"],
        "rt": [0.25, None],
    }


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,5", 1.5),
        ("−2e-3", -0.002),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1-2", None),
        ("1e999", None),
    ],
)
def test_numbers_are_read_as_people_write_them(text, number):
    assert to_number(text) == number


def test_a_comma_that_may_group_thousands_is_refused_in_toml():
    assert parse_toml("a = 0,125\nb = 1,5\nc = 1000,125") == {"a": 0.125, "b": 1.5, "c": 1000.125}
    with pytest.raises(ReadError, match=r"Write 1250 or 1\.25\."):
        parse_toml("limit_uv = 1,250")


def test_a_title_as_wide_as_the_table_is_no_header():
    table = parse_table("Oddball;P01;2024\ncue;rt;acc\na;0,5;1\nb;0,6;1\n")
    assert (table.columns, table.values("rt")) == (["cue", "rt", "acc"], [0.5, 0.6])


def test_one_column_of_decimal_commas_is_one_column():
    assert parse_table("rt\n0,5\n1,25\n").values("rt") == [0.5, 1.25]


def test_a_spreadsheets_error_cell_is_no_comment():
    assert parse_table("#,rt\n#N/A,1\n2,#DIV/0!\n").texts("rt") == ["1", "#DIV/0!"]


def test_a_row_that_cannot_be_told_apart_names_its_line():
    with pytest.raises(ReadError, match="line 3: 3 cells stand under 2 columns"):
        parse_table("onset,word\n1,a\n2,5,b\n3,c\n")
    with pytest.raises(ReadError, match="line 2: onset is 'soon'"):
        parse_table("onset,word\nsoon,a\n").numbers("onset")


@pytest.mark.parametrize(
    "text",
    [
        "Reviewed on Monday\r\n" + OVERRIDES.replace('"}\n]', '"},\n]').replace('"kind"', "“Kind”"),
        "Kind;Target;Verdict;Note\nchannel;T8;Keep;\n\nspan;1.5-2.5;reject;\n",
    ],
)
def test_overrides_can_be_typed_or_come_from_a_spreadsheet(tmp_path, text):
    (tmp_path / "o").write_text(text, encoding="utf-8-sig")
    assert read_overrides(tmp_path / "o") == [
        Override(kind="channel", target="T8", verdict="keep"),
        Override(kind="span", target="1.5-2.5", verdict="reject"),
    ]


def test_a_study_file_as_people_type_it_is_the_same_study(tmp_path):
    typed = "Our study\n" + STUDY.replace("12.5", "12,5").replace("cap = ", "Cap = ").replace(
        "biosemi", "BioSemi"
    )
    (tmp_path / "a.toml").write_text(STUDY)
    (tmp_path / "b.toml").write_text(typed, encoding="utf-16", newline="\r\n")
    clean, other = (
        read_study(tmp_path / name, load_recipe("app")) for name in ("a.toml", "b.toml")
    )
    assert clean == other
    assert clean.sites[0].profile.trigger_delay_ms == 12.5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("tmin_s", "tmin", "Task 1: There is no setting tmin. Did you mean tmin_s"),
        ("biosemi32", "biosemi33", "Did you mean biosemi32"),
        ("biosemi32", "cap.ced", "cap.ced cannot be opened"),
        ("[0.2, 1.0]", "[200, 1000]", "in seconds"),
    ],
)
def test_a_wrong_study_file_is_refused_with_the_place(tmp_path, old, new, message):
    (tmp_path / "s.toml").write_text(STUDY.replace(old, new))
    with pytest.raises(EegretError, match=message):
        read_study(tmp_path / "s.toml", load_recipe("app"))


READERS = {
    "table": (TABLE, read_table),
    "overrides": (OVERRIDES, read_overrides),
    "recipe": (builtin_files()["app"].read_text(), load_recipe),
    "study": (STUDY, lambda path: read_study(path, load_recipe("app"))),
}


@pytest.mark.parametrize("kind", READERS)
@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    at=st.floats(0, 1),
    lost=st.sampled_from([0, 1, 3, 20, 10_000]),
    noise=st.binary(max_size=4) | st.text('\n,;"[]{}=.-09e\0', max_size=4).map(str.encode),
)
def test_damaged_text_is_read_or_refused_clearly(tmp_path, kind, at, lost, noise):
    text, reader = READERS[kind]
    content, start = text.encode(), round(at * len(text))
    (tmp_path / "x").write_bytes(content[:start] + noise + content[start + lost :])
    with suppress(EegretError):
        assert reader(tmp_path / "x") is not None
