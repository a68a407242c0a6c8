import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from numpy.testing import assert_allclose

import eegret
from eegret.exports.digests import CaseDigest, digest
from eegret.exports.methods import methods
from eegret.exports.quality import quality_sheet, statistics_sheet
from eegret.exports.references import Reference, cited_in
from eegret.exports.rejections import rejection_levels, rejection_sheets
from eegret.exports.tables import write_sheets
from eegret.figures.rejections import rejection_plate
from eegret.steps.catalogue import catalogue
from tests.planted import make_raw, overrides_of


@pytest.fixture(scope="module")
def cases(erp_run, awkward_run, make_case):
    changes = ("channel Cz reject", "channel F7 keep", "span 19.2-19.3 reject")
    plain = {"site": "A", "task": "oddball"}
    return [
        make_case(eegret.clean(erp_run), "R-1", **plain, participant="1", group="control"),
        make_case(
            eegret.clean(erp_run, overrides_of(*changes)),
            "R-2",
            **plain,
            participant="2",
            group="control",
            checked="signed",
            verdict="ok",
        ),
        make_case(
            eegret.clean(awkward_run), "R-3", site="<b>B", participant="1", checked="accepted"
        ),
    ]


@pytest.fixture(scope="module")
def digests(cases):
    return [CaseDigest.model_validate_json(digest(case).model_dump_json()) for case in cases]


@pytest.fixture(scope="module")
def tables(digests, tmp_path_factory):
    sheets = [quality_sheet(digests), statistics_sheet(digests), *rejection_sheets(digests)]
    paths = write_sheets(sheets, tmp_path_factory.mktemp("tables"), "csv")
    return {path.stem: pd.read_csv(path) for path in paths}


def changed(one, recording, step, **fields):
    """Another recording, in which one step went differently."""
    steps = tuple(s.model_copy(update=fields) if s.step == step else s for s in one.steps)
    facts = one.facts.model_copy(update={"recording": recording})
    return one.model_copy(update={"steps": steps, "facts": facts})


def test_quality_has_each_recordings_figures_in_the_dictionarys_units(cases, tables):
    quality, dictionary = tables["quality"], tables["tables-dictionary"]
    units = dictionary[dictionary.table_name == "quality"].set_index("column_name").unit
    for row, case in zip(quality.to_dict("records"), cases, strict=True):
        assert row["n_epochs_kept"] == len(case.reviewed().epochs)
        for figure in eegret.measure(case.reviewed()).figures:
            scale = 100 if units[figure.name] == "%" else 1
            assert row[figure.name] == pytest.approx(scale * figure.after, rel=1e-6)
            if figure.before is not None:
                assert row[f"{figure.name}_before"] == pytest.approx(
                    scale * figure.before, rel=1e-6
                )
    assert quality.rbc[0] == pytest.approx(100 * len(quality.bad_channels[0].split(",")) / 32)
    assert quality.checked.tolist() == ["unsigned", "signed", "accepted"]


def test_a_figure_that_one_recording_lacks_is_missing_and_not_zero(digests, rest_run, make_case):
    sheet = quality_sheet([digest(make_case(eegret.clean(rest_run), "rest")), digests[0]])
    place = [column.name for column in sheet.columns].index("sme")
    assert [row[place] is None for row in sheet.rows()] == [True, False]


def test_measures_that_are_handed_over_are_used(cases):
    measures = eegret.measure(cases[2].reviewed()).model_copy(update={"rating": "ok"})
    unopened = replace(cases[2], reviewed=None)
    assert digest(unopened, measures=measures, cleaned=cases[2].reviewed()).rating == "ok"


def test_channel_statistics_are_those_of_the_signal_after_the_stage(cases, tables):
    statistics = tables["channel-statistics"]
    assert list(statistics.stage.unique()) == ["recorded", "main", "components"]
    assert set(statistics.recording) == {"R-3"}
    run = cases[2].reviewed().run
    assert statistics.sd.tolist() == pytest.approx([s.sd for p in run.peeks for s in p.statistics])
    assert statistics[statistics.channel == "F7"].rejected.tolist() == [0, 1, 1]


def test_rejected_shares_match_the_decisions_and_their_summary_matches_pandas(cases, tables):
    rejected, summary = tables["rejected"], tables["rejected-summary"]
    for kind in ("channel", "epoch", "component"):
        verdicts = [[d.verdict for d in c.reviewed().decisions if d.kind == kind] for c in cases]
        shares = [100 * own.count("reject") / len(own) for own in verdicts]
        assert_allclose(rejected[f"{kind}s_percent"], shares)
    for factor in ("group", "site", "recipe"):
        expected = rejected.groupby(factor, dropna=False).epochs_percent.agg(
            ["count", "mean", "std", "min", "max"]
        )
        found = summary[(summary.factor == factor) & (summary.kind == "epochs")]
        assert found.level.fillna("").tolist() == expected.index.fillna("").tolist()
        assert_allclose(found[["n", "mean", "sd", "min", "max"]], expected)
    by_condition = tables["rejected-by-condition"].groupby("recording").epochs_rejected.sum()
    assert by_condition.tolist() == rejected.epochs_rejected.tolist()


def test_the_figure_puts_each_recording_in_its_rows(digests, tables):
    figure = rejection_plate(rejection_levels(digests)).figure
    labels, points = figure.layout.yaxis.ticktext, figure.data[2]
    assert figure.layout.xaxis2.title.text == "Epochs (%)"
    in_row = np.round(points.y) == labels.index("control (2)")
    assert_allclose(points.x[in_row], tables["rejected"].epochs_percent[:2])
    assert "&lt;b&gt;B (1)" in labels


def test_methods_tell_what_ran_what_was_rejected_and_what_review_changed(digests, tables):
    told = methods(digests)
    text, rejected = " ".join(told.paragraphs), tables["rejected"]
    assert (
        f"3 EEG recordings of 3 participants from 2 sites with Eegret {eegret.__version__}" in text
    )
    assert "high-pass filtered at 1 Hz (Butterworth, order 3" in text
    assert "skipped throughout: “Taper the joins” (only resting epochs are joined)" in text
    assert "Hann window" not in text
    assert "Epochs ran from −500 to 1500 ms".lower() in text.lower()
    kept, shares = rejected.epochs_rejected[:2], rejected.epochs_percent[:2]
    assert (
        f"epochs, {kept.mean():.1f} (range {kept.min()}–{kept.max()}) or {shares.mean():.1f}% "
        f"(range {shares.min():.1f}–{shares.max():.1f}%)"
    ) in text
    for words in ("reviewed and signed by a person", "accepted automatically", "left unchecked"):
        assert f"1 was {words}" in text
    n_epochs = kept[1] - kept[0]
    assert f"rejected 1 of 96 channels (1.0%), {n_epochs} of {rejected.epochs_total.sum()} " in text
    assert "and 1 time span; and it restored 1 of 96 channels" in text
    assert "good for 2, ok for 1 and bad for 0" in text
    assert "sobi: channels = scalp" in told.markdown()


def test_a_rerun_is_compared_with_the_machines_own_run(make_case):
    recording = eegret.read(make_raw(seconds=12))
    alone = eegret.clean(eegret.run(recording, "scads"))
    again = eegret.run(recording, "scads", overrides=overrides_of("channel Cz reject"))
    case = replace(make_case(eegret.clean(again), "R-1"), machine=lambda: alone)
    one = digest(case)
    differing = (case.reviewed().rejected.channels != alone.rejected.channels).sum()
    assert sum(change.count for change in one.changes if change.kind == "channel") == differing > 0
    assert "run again with the reviewer’s decisions imposed" in methods([one]).markdown()


def test_steps_that_differed_between_recordings_are_told_with_their_counts(digests):
    one = digests[0]
    mains = [
        changed(one, f"R-{n}", "cleanline", description=f"A notch took {hz} Hz. It took {n} s.")
        for n, hz in enumerate([50, 50, 60])
    ]
    skipped = changed(one, "R-9", "cleanline", skipped="no peak shows. Check the mains")
    assert (
        "In 2 of the 4 recordings, a notch took 50 Hz (Mullen, 2012). In 1 of the 4 recordings, "
        "a notch took 60 Hz. It took 0–2 s. This step was skipped in 1 of the 4 recordings "
        "(no peak shows). The data"
    ) in methods([*mains, skipped]).paragraphs[1]

    stricter = changed(one, "R-8", "outlying_channels", parameters={"z_limit": 2.0})
    assert "variant 2 of the recipe “APP" in methods([one, stricter]).paragraphs[2]


def test_advice_and_idle_repairs_are_not_told_as_rejections(digests):
    advice = "As advice only, with nothing rejected by it: Odd ones were rejected."
    one = changed(
        digests[0], "R-1", "outlying_epochs", description=advice, parameters={"advisory": True}
    )
    assert "As advice to reviewers only, odd ones were flagged" in methods([one]).paragraphs[1]
    idle = changed(digests[0], "R-1", "interpolate_channels", is_idle=True)
    assert "Rejected channels were interpolated" in methods(digests[:1]).paragraphs[1]
    assert "Rejected channels were interpolated" not in methods([idle]).paragraphs[1]


def test_every_work_that_a_step_cites_has_a_reference():
    for step in catalogue().values():
        assert len(cited_in(step.citation)) == len(re.findall(r"\(\d{4}\)", step.citation))


def test_the_references_are_those_that_the_text_cites(digests):
    own = Reference(authors="Zed, A.", year=2020, title="Waves", source="Journal, 1, 2")
    foreign = changed(digests[0], "R-1", "cleanline", citation="Doe (2031)", package="plug 1.0")
    told = methods([foreign], paragraphs=["SME followed Luck et al. (2021)."], references=[own])
    firsts = [re.split(r",| \(", work)[0] for work in told.references]
    expected = "Belouchrani|da Cruz|Doe|Gramfort|Luck|Mognon|Pedroni|Perrin|Zed"
    assert firsts == expected.split("|")
    assert "complete this reference" in told.references[2]
    assert "plug 1.0" in told.paragraphs[0]


def test_peoples_text_stays_text_in_markdown_and_html(digests):
    typed = "# <script>a</script> *b* _c_ [d](e) `f` &amp; a_b \\ p < 0.01"
    told = methods(digests, paragraphs=[typed, "1. First"])
    for page in (MarkdownIt("commonmark").render(told.markdown()), told.html()):
        paragraphs = re.findall("<p>(.*)</p>", page)
        assert not any("<" in paragraph for paragraph in paragraphs)
        assert tuple(map(unescape, paragraphs)) == told.paragraphs + told.references
