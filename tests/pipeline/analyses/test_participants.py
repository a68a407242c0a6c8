"""Who is counted, how often, and what is read again."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from eegret.analyses.analysing import analyse
from eegret.analyses.cases import Case, CaseFacts
from eegret.analyses.defaults import default_analyses
from eegret.analyses.outliers import outlier_evidence
from eegret.analyses.results import measures_long
from eegret.analyses.rules import InclusionOverride, TrialRules
from eegret.engine.peeking import take_peek
from eegret.errors import AnalysisError
from eegret.exports.tables import write_sheets
from eegret.runs import Run
from tests.pipeline.analyses.studies import (
    EFFECT,
    P3,
    case_of,
    codes,
    erp,
    erp_run,
    noise_raw,
    plain_run,
    table,
    values,
)
from tests.planted import overrides_of

QUIET = {"noise_uv": 0.01}


@pytest.fixture(scope="module")
def runs():
    """By the size of their response. `standards` has no target."""
    return {
        1: erp_run(seconds=12, **QUIET),
        2: erp_run(seconds=32, gain=2, **QUIET),
        "standards": erp_run(seconds=12, events=["standard"], **QUIET),
    }


def causes(result):
    return {one.facts.recording: one.cause for one in result.summary.decisions}


def test_a_participants_recordings_are_pooled_and_count_once(runs, analysed):
    cases = [
        case_of("first", runs[1], participant="01", site="Bern"),
        case_of("other", runs[1], participant="01", site="Oslo"),
        case_of("second", runs[2], participant="01", site="bern"),
    ]
    result = analysed(erp(), cases)
    one = values(result, recording="other", condition="target")[0]
    wide = table(result, "means-wide").set_index("subject").P3_Pz_target
    assert wide.to_dict() == pytest.approx(
        {"Bern/01": (5 + 15 * 2) / 20 * one, "Oslo/01": one}, 1e-3
    )
    described = table(result, "descriptives").set_index("condition").loc["target"]
    assert (described.participants, described["mean"]) == (2, pytest.approx(wide.mean()))
    assert described.se == pytest.approx(wide.sem(), 1e-5)
    with pytest.raises(AnalysisError, match="at Bern and Oslo"):
        analysed(erp(), cases, overrides=[InclusionOverride(participant="01", reason="Asleep.")])


def test_sessions_and_tasks_are_kept_apart(runs, analysed):
    cases = [
        case_of("a", runs[2], participant="P", task="tones", session="10"),
        case_of("b", runs[1], participant="P", task="tones", session="9"),
        case_of("c", runs[1], participant="P", task="faces", session="9"),
    ]
    wide = table(analysed(erp(), cases), "means-wide").filter(like="target").iloc[0]
    assert list(wide.index) == [
        "P3_Pz_faces_target",
        "P3_Pz_tones_session_9_target",
        "P3_Pz_tones_session_10_target",
    ]
    assert list(wide / wide.iloc[0]) == pytest.approx([1, 1, 2], 1e-3)
    pooled = analysed(erp(sessions="pooled", tasks="Tones"), cases)
    assert values(pooled, "means-long", "trials").tolist() == [20, 20]


def test_a_missing_condition_is_missing_and_never_zero(runs, analysed, tmp_path):
    cases = [case_of("whole", runs[1]), case_of("half", runs["standards"])]
    result = analysed(erp(differences=[EFFECT]), cases)
    assert np.isnan(values(result, recording="half")).tolist() == [False, True, True]
    assert values(result, "descriptives", "participants").tolist() == [2, 1, 1]
    assert values(result, "descriptives", "mean")[1] == values(result, recording="whole")[1]
    write_sheets(result.sheets, tmp_path, "csv")
    assert (tmp_path / "means-wide.csv").read_text("utf-8").splitlines()[2].endswith(",,")

    nobodys = analysed(erp(differences=[EFFECT]), cases[1:])
    assert list(table(nobodys, "measures-long").condition) == ["standard"]
    assert {"condition_dropped", "difference_dropped"} <= codes(nobodys)
    assert ["minus" in " ".join(one.summary.methods) for one in (result, nobodys)] == [True, False]


def test_each_rule_excludes_with_evidence_and_can_be_overridden(runs, analysed):
    signed = {"checked": "signed"}
    cases = [
        case_of("fine", runs[2], **signed),
        case_of("bad", runs[2], verdict="bad", **signed),
        case_of("unsigned", runs[2]),
        case_of("short", runs[1], **signed),
        case_of("block 1", runs[1], participant="P", **signed),
        case_of("block 2", runs[1], participant="P", **signed),
        case_of("standards 1", runs["standards"], participant="Q", **signed),
        case_of("standards 2", runs["standards"], participant="Q", **signed),
        case_of("asleep", runs[2], **signed),
    ]
    by_hand = [
        {"recording": "Asleep", "reason": "Fell asleep."},
        {"recording": "fin", "reason": "?"},
    ]
    analysis = erp(
        include={"signed_only": True, "min_trials": 8, "min_clean_s": 12, "by_hand": by_hand}
    )
    result = analysed(analysis, cases)
    assert list(causes(result).values()) == [
        *(None, "verdict", "signed", "clean_time", None, None, "trials", "trials", "by_hand")
    ]
    assert "0 trials of target" in result.summary.decisions[6].reason
    assert "override_unused" in codes(result)
    flow = result.summary.flow
    assert (flow.recordings.analysed, flow.recordings.total, flow.participants.analysed) == (
        3,
        9,
        2,
    )

    overrides = [
        InclusionOverride(recording="asleep", verdict="reset"),
        InclusionOverride(recording="bad", verdict="include", reason="Only the end is."),
    ]
    changed = causes(analysed(analysis, cases, overrides=overrides))
    assert changed == causes(result) | {"asleep": None, "bad": None}


def test_a_recording_that_cannot_be_analysed_is_left_out_with_its_reason(runs, analysed, tmp_path):
    base = runs[1].base
    holed = replace(runs[1], base=replace(base, samples=np.full_like(base.samples, np.nan)))
    cases = [
        case_of("fine", runs[2]),
        Case(CaseFacts(recording="lost", verdict="good"), lambda: Run.load(tmp_path / "none")),
        case_of("holed", holed),
        case_of("rest", plain_run(noise_raw(seconds=12))),
        case_of("empty", runs[1], overrides_of("span 0-11.9 reject")),
    ]
    insisted = [InclusionOverride(recording="lost", verdict="include", reason="Please.")]
    result = analysed(erp(), cases, overrides=insisted)
    reasons = table(result, "inclusion").query("included == 0").reason
    for reason, words in zip(
        reasons, ["damaged", "not numbers", "as rest", "rejected"], strict=True
    ):
        assert words in reason
    assert set(table(result, "measures-long").recording) == {"fine"}

    nobody = analysed(erp(), cases[1:])
    assert (len(table(nobody, "measures-long")), len(table(nobody, "inclusion"))) == (0, 4)
    assert "nobody_included" in codes(nobody)


def test_only_a_changed_review_is_read_again(runs, analysed):
    def blind(run):
        return replace(run, base=replace(run.base, samples=np.full_like(run.base.samples, np.nan)))

    first = analysed(erp(), [case_of("A", runs[1]), case_of("B", runs[2]), case_of("C", runs[1])])
    before = values(first, recording="A")
    cases = [
        case_of("A", blind(runs[1]), group="controls"),
        case_of("B", blind(runs[2]), overrides_of("channel Cz reject")),
    ]
    second = analysed(erp(differences=[EFFECT]), cases)
    assert causes(second) == {"A": None, "B": "usable"}
    assert values(second, recording="A")[:2].tolist() == before.tolist()
    with pytest.raises(AnalysisError, match="anew"):
        values(first)

    for path in (second.folder / "reduced").iterdir():
        path.write_bytes(path.read_bytes()[:500])
    assert values(analysed(erp(), [case_of("A", runs[1])])).tolist() == before.tolist()
    assert len({path.name.split("-")[0] for path in (second.folder / "reduced").iterdir()}) == 1


def test_another_fit_under_the_same_decisions_is_read_again(analysed):
    """Gated components are not in the chain's matrix."""
    run = erp_run(0, "picard", "gate_components", seconds=12, drop=["O1", "O2", "T7", "T8"])
    ((name, fit),) = run.decompositions.items()
    renumbered = replace(fit, unmixing=fit.unmixing[::-1], mixing=fit.mixing[:, ::-1])
    rejecting = overrides_of(f"component {name}:0 reject")
    first, second = (
        values(analysed(erp(), [case_of("A", one, rejecting)]))
        for one in (run, replace(run, decompositions={name: renumbered}))
    )
    assert not np.allclose(first, second)


@pytest.mark.parametrize(("package", "n_peeks"), [("lab 2.0", 0), ("lab 1.0", 1)])
def test_a_run_is_read_again_once_another_packages_step_has_changed(
    runs, analysed, package, n_peeks
):
    def made(package, gain):
        run = replace(runs[1], base=replace(runs[1].base, samples=gain * runs[1].base.samples))
        log = (run.log[0].model_copy(update={"package": package}), *run.log[1:])
        peek = take_peek(run, "main", ((0, 125),))
        return [case_of("A", replace(run, log=log, peeks=(peek,) * n_peeks))]

    first = values(analysed(erp(), made("lab 1.0", 1)))
    assert values(analysed(erp(), made(package, 2))) == pytest.approx(2 * first, rel=1e-5)


def test_a_measure_says_when_its_electrodes_were_interpolated(runs, analysed):
    cluster = {"name": "back", "channels": ["P3", "Pz", "P4"]}
    analysis = erp(clusters=[cluster], measures=[P3, P3 | {"region": "back"}])
    cases = [case_of("A", runs[1]), case_of("B", runs[1], overrides_of("channel Pz reject"))]
    result = analysed(analysis, cases)
    rows = table(result, "means-long").query("condition == 'target'")
    assert list(rows.interpolated) == pytest.approx([0, 0, 1, 1 / 3])
    assert list(rows.remark.notna()) == [False, False, True, False]
    (note,) = [note for note in result.summary.notes if note.code == "remarks"]
    assert note.message.startswith("2 values of B (P3 at Pz): It rests on interpolation")


def test_the_eog_alone_flags_a_participant_and_excludes_nobody():
    erps = np.random.default_rng(0).normal(size=(16, 4, 50))
    erps[1] *= 9
    candidates = [
        (f"P{n}", SimpleNamespace(overall=SimpleNamespace(means={"erp": own}), eog_peak_uv=n == 0))
        for n, own in enumerate(erps)
    ]
    frame = SimpleNamespace(unit="µV", squared_unit="µV²")
    evidence, _ = outlier_evidence(candidates, frame, TrialRules())
    failed = {(name, e.advisory) for name, own in evidence.items() for e in own if not e.passed}
    assert failed == {("P0", True), ("P1", False)}


def test_unequal_trials_are_a_warning_for_peaks_and_the_gfp(runs, analysed):
    rare = [case_of("A", erp_run(seconds=12, events=["standard"] * 4 + ["target"]))]
    peak = erp(measures=[P3 | {"method": "peak"}], differences=[EFFECT])
    assert "unequal_trials" not in codes(analysed(erp(), rare))
    assert "unequal_trials" not in codes(analysed(peak, [case_of("A", runs[1])]))
    result = analysed(peak, rare)
    assert "8 trials for standard, and 2 for target" in str(result.summary.notes)
    assert "P3 came from the difference wave" in result.summary.methods[-1]


def test_the_correlation_with_the_machine_is_over_participants(analysed):
    rejecting = overrides_of("epoch 1 reject", "epoch 2 reject")
    cases = [case_of(f"R{n}", erp_run(n, seconds=12, noise_uv=9), rejecting[:n]) for n in range(4)]
    result = analysed(erp(), cases)
    changes = table(result, "review-changes").query("condition == 'target'")
    row = table(result, "review-correlations").set_index("condition").loc["target"]
    assert row.r == pytest.approx(changes.machine.corr(changes.reviewed), 1e-4)
    assert (row.participants, row.changed, changes.change.iloc[0]) == (4, 3, 0)


def test_by_default_every_task_gets_apps_measures_whatever_its_verdicts(runs, tmp_path):
    cases = [
        case_of("A", plain_run(noise_raw(seconds=12)), task="eyes", verdict="bad"),
        case_of("B", runs[1], task="CS+", verdict="bad"),
        case_of("C", erp_run(seconds=12, tmax=0.2), task="CS-"),
    ]
    analyses = default_analyses(cases)
    results = [analyse(one, cases, tmp_path / one.stem) for one in analyses]
    sheet = measures_long(results)
    assert " ".join(column.name for column in sheet.columns[:8]) == (
        "recording participant site condition measure region value unit"
    )
    assert {(row[0], row[4]) for row in sheet.rows()} == {
        *(
            ("A", name)
            for name in ["delta", "theta", "low_alpha", "high_alpha", "beta", "iab", "paf"]
        ),
        *[("B", "gfp"), ("B", "n1"), ("C", "gfp")],
    }
    assert {"erp-at-fz", "erp-at-cz", "erp-at-pz"} < {one.name for one in results[1].summary.charts}


def test_peoples_words_stay_text_in_charts(runs, analysed):
    group, name = "<b>A&B</b>", "<a href='x'>P3</a>, end of trial"
    cases = [case_of("A", runs[1], group=group), case_of("B", runs[2], group="=1+1")]
    charts = analysed(erp(measures=[P3 | {"name": name}]), cases).summary.charts
    drawn = str([chart.figure for chart in charts])
    assert "&lt;b&gt;A&amp;B" in drawn
    assert "<b>" not in drawn
    assert "<a " not in drawn
    assert all(chart.name.replace("-", "").isalnum() for chart in charts)
    region = next(c.subject for c in charts if c.title.startswith("ERP at")).removeprefix("ERP at ")
    assert {f"{name} at {region}", "Scalp map"} < {chart.subject for chart in charts}


def test_a_high_pass_that_shrinks_slow_waves_is_a_warning(analysed):
    for hz, warns in ((0.1, False), (1, True)):
        case = case_of("A", erp_run(0, f"iir_filter\nhighpass_hz = {hz}"))
        assert ("strong_highpass" in codes(analysed(erp(), [case]))) == warns
