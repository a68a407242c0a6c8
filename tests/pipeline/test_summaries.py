"""A study's summary: from cases, and from the folders of `eegret run`."""

import json
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import h5py
import mne
import pandas as pd
import pytest
from PIL import Image
from pymatreader import read_mat
from typer.testing import CliRunner

from eegret.analyses.rules import InclusionOverride
from eegret.batch.participants import Groups, entry_of, read_entries
from eegret.batch.processes import clean_here
from eegret.batch.study import read_study
from eegret.errors import EegretError, ReadError
from eegret.recipes import load_recipe
from eegret.summaries import Absent, SummaryDocument, write_summary
from eegret_server.cli import app
from tests.pipeline.analyses.studies import P3, case_of, erp, erp_run, noise_raw, with_responses
from tests.recipes import steps_toml

COLUMNS = ["recording", "participant", "site", "condition", "measure", "region", "value", "unit"]
MARKUP = "</script><i>x"
REJECT = [{"kind": "epoch", "target": "2", "verdict": "reject"}]
SHORT_GIF = {"animation_s": [0.3, 0.4], "animation_step_s": 0.1}
RECIPE = "[peeks]\ncount = 0\n" + steps_toml("interpolate_channels", "average_reference")
STUDY = """
name = "Oddball"
name_pattern = "{participant}_raw"
participants = "people.csv"
tasks = [{ name = "oddball", events = ["standard", "target"], recipe = "mine.toml" }]
exclude = [{ participant = "c", reason = "Fell asleep" }]
"""
ANALYSIS = """
[[analyses]]
kind = "erp"
name = "Late"
animation_s = [5, 6]
include = { verdicts = ["good", "ok", "bad"] }
measures = [{ name = "P3", region = "Pz", window_s = [0.3, 0.45] }]
"""


def table(folder, name):
    return pd.read_csv(Path(folder, name), dtype={"recording": str})


def files_in(folder):
    return {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}


def unreadable():
    raise ReadError("The stored run is missing.")


@pytest.fixture(scope="module")
def cases():
    groups = ["=1+1", "=1+1", MARKUP]
    return [
        case_of(f"R{n}", erp_run(n, seconds=10), REJECT * (n == 0), participant=f"P{n}", group=one)
        for n, one in enumerate(groups)
    ]


@pytest.fixture(scope="module")
def folder(cases, tmp_path_factory):
    folder = tmp_path_factory.mktemp("summary")
    analyses = [
        erp(**SHORT_GIF),
        erp(name="Typo", measures=[P3 | {"region": "Pzz"}]),
        erp(name="Early", measures=[P3 | {"window_s": [0, 0.1]}], animation_s=[5, 6]),
    ]
    lost = replace(case_of("R8", None), reviewed=unreadable)
    write_summary(
        [*cases, lost],
        analyses,
        folder,
        title=MARKUP,
        by_hand=[InclusionOverride(participant=p, reason="Fell asleep") for p in ("P1", "P9")],
        overrides={"ERP": [InclusionOverride(participant="P1", verdict="reset")]},
        absent=[Absent(recording="R9", participant="P9", status="failed", problem="No EEG.")],
    )
    return folder


def test_the_document_lists_exactly_the_files_that_are_there(folder):
    document = SummaryDocument.load(folder)
    assert {file.path for file in document.files} == files_in(folder) - {"summary.json"}
    assert all(file.size_bytes == (folder / file.path).stat().st_size for file in document.files)
    for file in folder.rglob("*.csv"):
        if file.stem != "data-dictionary":
            described = table(file.parent, "data-dictionary.csv").query("table_name == @file.stem")
            assert described.column_name.tolist() == table(file.parent, file.name).columns.tolist()


def test_every_format_holds_the_means_of_the_cleaned_epochs(folder, cases):
    expected = [
        1e6 * case.reviewed().epochs[name].average("Pz").crop(0.304, 0.448).data.mean()
        for case in cases
        for name in ("standard", "target")
    ]
    own = folder / "analyses/erp"
    with closing(sqlite3.connect(folder / "features.sqlite")) as database:
        stored = pd.read_sql("SELECT value FROM erp_means_long", database).value
    with h5py.File(own / "erps.h5") as file:
        during = (file["times"][:] > 0.3) & (file["times"][:] < 0.45)
        pz = file["channels"].asstr()[:].tolist().index("Pz")
        averages = file["averages"][:, :, pz][..., during].mean(axis=-1).ravel()
    for found in (
        table(folder, "measures-long.csv").query("measure == 'P3'").value,
        table(own, "means-long.csv").value,
        table(own, "trials-long.csv").groupby(["subject", "condition"]).value.mean(),
        pd.read_excel(own / "erp.xlsx", "means_long").value,
        read_mat(own / "erp.mat")["means_long"]["value"],
        stored,
        averages,
    ):
        assert list(found) == pytest.approx(expected, rel=1e-4)
    with Image.open(own / "scalp-maps.gif") as gif:
        assert gif.n_frames == 2


def test_no_two_rows_of_the_long_table_can_be_mistaken_for_each_other(folder):
    measures = table(folder, "measures-long.csv")
    assert measures.columns.tolist() == COLUMNS
    assert set(measures.measure) == {"P3", "Early: P3"}


def test_the_flow_and_the_quality_table_count_the_recordings_with_no_signal(folder):
    flow = SummaryDocument.load(folder).flow
    assert (flow.total, flow.analysed) == (5, 3)
    assert {one.code: one.count for one in flow.left_out} == {"failed": 1, "unreadable": 1}
    quality = table(folder, "quality.csv").set_index("recording")
    assert quality.status.tolist() == [*["cleaned"] * 3, "failed", "unreadable"]
    assert quality.n_epochs_kept.isna().tolist() == [False] * 3 + [True] * 2
    assert quality.changes[:3].tolist() == [1, 0, 0]
    assert "leave out 2 of the study’s 5" in (folder / "methods.md").read_text(encoding="utf-8")


def test_an_analysis_that_does_not_fit_says_why_and_each_has_its_own_exclusions(folder):
    first, typo, early = SummaryDocument.load(folder).analyses
    assert (typo.result, "Did you mean Pz?" in typo.problem) == (None, True)
    assert [one.cause for one in first.result.decisions] == [None] * 3
    assert [one.cause for one in early.result.decisions] == [None, "by_hand", None]
    assert "override_unused" not in {note.code for note in early.result.notes}


def test_the_report_has_every_chart_and_keeps_labels_as_text(folder):
    document = SummaryDocument.load(folder)
    page = (folder / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    n_charts = sum(len(one.result.charts) for one in document.analyses if one.result)
    assert page.count('<div class="plot"') == n_charts + 1
    assert all(text in page for text in ("Fell asleep", "No EEG.", "review-correlations.csv"))
    assert (MARKUP in page, "&lt;/script&gt;&lt;i&gt;x" in page) == (False, True)


def test_a_new_summary_replaces_only_its_own_files_and_only_when_it_is_whole(cases, tmp_path):
    folder, work = tmp_path / "summary", tmp_path / "work"
    assert write_summary(cases[:1], [], folder, work=work).has_defaults
    (folder / "mine.R").touch()
    before = files_in(folder)

    def interrupt(_doing, share):
        if share > 0.9:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_summary([], [], folder, progress=interrupt)
    assert (files_in(folder), len(table(folder, "quality.csv"))) == (before, 1)

    document = write_summary([], [], folder, work=work)
    assert files_in(folder) == {"mine.R", "summary.json", *(file.path for file in document.files)}
    assert (files_in(work), (folder / "analyses").exists()) == (set(), False)


def run(*words):
    return CliRunner().invoke(app, ["run", *words, "--out", "in/out"])


@pytest.fixture
def summary(tmp_path, monkeypatch):
    """Its batches run in this process, into a folder that lies among their sources."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("eegret.batch.results.render_report", lambda *_, **__: "<p>Report")
    monkeypatch.setattr("eegret.batch.processes.clean_all", _without_processes)
    Path("in").mkdir()
    for seed, name in enumerate("abc"):
        raw = with_responses(noise_raw(seed, seconds=10), seed)
        raw.save(f"in/{name}_raw.fif", verbose="error")
    Path("mine.toml").write_text(RECIPE + ANALYSIS)
    Path("study.toml").write_text(STUDY)
    Path("people.csv").write_text("Participant;Group\na;old\nb;young\nc;Young\n")
    return Path("in/out/summary")


def _without_processes(requests, jobs):
    for request in requests:
        with suppress(RuntimeError):
            yield from clean_here([request])


def test_the_command_summarises_all_batches_with_their_overrides_and_failures(summary):
    Path("in/d_raw.fif").write_text("Shopping list")
    Path("o.json").write_text(json.dumps(REJECT))
    assert run("in", "--study", "study.toml", "--no-summary").exit_code == 1
    assert not (summary / "quality.csv").exists()
    result = run("in/a_raw.fif", "--study", "study.toml", "--overrides", "o.json")
    assert (result.exit_code, "Summarised 3 of 4 recordings" in result.output) == (0, True)

    assert table(summary, "quality.csv").group[:3].tolist() == ["old", "young", "young"]
    assert table(summary, "analyses/late/inclusion.csv").reason[2] == "Fell asleep"
    epochs = mne.read_epochs("in/out/a_raw/clean-epo.fif", verbose="error")
    expected = [
        1e6 * epochs[name].average("Pz").crop(0.304, 0.448).data.mean() for name in epochs.event_id
    ]
    changes = table(summary, "analyses/late/review-changes.csv")
    assert changes.reviewed[:2].tolist() == pytest.approx(expected, rel=1e-4)
    assert (changes.change != 0).groupby(changes.subject).sum().to_dict() == {"a": 1, "b": 0}

    # A new group redoes no cleaning, and a batch with no study file keeps the last one's.
    Path("people.csv").write_text("file,group\na_raw,new\n")
    Path("in/d_raw.fif").unlink()
    result = run("in", "--study", "study.toml", "--no-summary")
    assert ("3 of 3" in result.output, "3 up to date" in result.output) == (True, True)
    Path("in/out/a_raw/run/overrides.json").write_text("[]")
    Path("e.edf").write_text("Shopping list")
    assert "a_raw is left out" in run("e.edf").output
    document = SummaryDocument.load(summary)
    assert [(one.recording, one.group) for one in document.absent] == [
        ("a_raw", "new"),
        ("e", None),
    ]
    assert (document.title, document.analyses[0].analysis.name) == ("Oddball", "Late")


def test_a_summary_is_written_again_only_if_it_must_and_its_failure_hides_nothing(summary):
    words = ("in/a_raw.fif", "--study", "study.toml")
    (summary / "quality.csv").mkdir(parents=True)
    result = run(*words)
    assert (result.exit_code, "Cleaned 1 of 1" in result.output) == (1, True)
    assert "The summary was not written: quality.csv cannot be written" in result.output

    (summary / "quality.csv").rmdir()
    assert "Late: c was to be excluded by hand, but is not" in run(*words).output
    written = (summary / "summary.json").stat().st_mtime_ns
    assert run(*words).exit_code == 0
    assert (summary / "summary.json").stat().st_mtime_ns == written

    Path("study.toml").write_text(STUDY + ANALYSIS.replace("Pz", "Pzz"))
    result = run(*words)
    assert (result.exit_code, "Late could not be computed" in result.output) == (1, True)
    assert not (summary / "analyses").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[exclude]]\nparticipant = "a"', r"\[\[exclude\]\] 1: Give a reason"),
        ('[[include]]\nparticipant = "a"\nreson = "x"', "Did you mean reason"),
        (STUDY.splitlines()[-1] + '\n[[include]]\nparticipant = "C"\nreason = "x"', "C is both"),
        ('[analyses]\nkind = "erp"', "double brackets"),
    ],
)
def test_a_wrong_study_file_says_what_to_mend(tmp_path, text, message):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(EegretError, match=message):
        read_study(tmp_path / "study.toml", load_recipe("auto"))


def test_a_group_is_found_by_any_spelling_of_an_id_but_never_guessed(tmp_path):
    file = tmp_path / "participants.tsv"
    file.write_text("participant_id\tsite\tgroup\nsub-01\tn/a\ta\n2\tN\tb\n3\t\tc\n3\t\td\n")
    entries = read_entries(file)
    assert Groups(entries, [("01", "N")]).of("01", "N") == "a"
    groups = Groups(entries, [(name, site) for name in ("01", "002") for site in "nS"])
    assert [groups.of("002", site) for site in "nS"] == ["b", None]
    with pytest.raises(EegretError, match="Several sites have a participant 01"):
        groups.of("01", "N")
    with pytest.raises(EegretError, match="puts 3 into c and d"):
        Groups(entries, [("3", None)]).of("3", None)


def test_one_row_never_gives_two_participants_a_group(tmp_path):
    file = tmp_path / "participants.csv"
    file.write_text("Subject,Centre,Group\n7,,a\n8,,b\n9,South,c\n")
    people = [(name, "North") for name in ("07", "007", "8", "08", "9")]
    groups = Groups(read_entries(file), people)
    assert [groups.of(*person) for person in people[2:]] == ["b", None, None]
    with pytest.raises(EegretError, match="fits 007 and 07"):
        groups.of("07", "North")


def test_a_row_finds_a_file_whose_accents_are_decomposed(tmp_path):
    file = tmp_path / "participants.csv"
    file.write_text("file,bad_channels\nm\u00fcller.edf,T8\n", encoding="utf-8")
    assert entry_of(tmp_path / "Mu\u0308ller.edf", read_entries(file)).bad_channels == "T8"
