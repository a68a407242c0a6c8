"""Sixteen simulated participants, from their artefacts to the group's effect."""

import h5py
import numpy as np
import pytest
from PIL import Image, ImageSequence
from scipy.stats import sem

from eegret.analyses.analysing import analyse
from eegret.analyses.hdf5 import write_erps
from eegret.analyses.results import Result
from eegret.analyses.rules import InclusionOverride
from eegret.errors import AnalysisError
from tests.pipeline.analyses.studies import (
    EFFECT,
    EFFECT_UV,
    P3,
    PEAK_S,
    case_of,
    decoded,
    erp,
    oddball_study,
    plotted,
    table,
    values,
    wave,
)
from tests.planted import overrides_of

FOUND = P3 | {"name": "found", "window_s": [0.25, 0.55], "method": "grand_peak"}
ANALYSIS = erp(differences=[EFFECT], measures=[P3, FOUND])
SPARING = erp(measures=[], clusters=[{"name": "middle", "channels": "Pz"}])


@pytest.fixture(scope="module")
def cases():
    return oddball_study(seed=0)


@pytest.fixture(scope="module")
def result(cases, tmp_path_factory):
    return Result.load(analyse(ANALYSIS, cases, tmp_path_factory.mktemp("erp")).folder)


def test_the_planted_effect_is_recovered_within_a_tenth(result):
    planted_uv = EFFECT_UV * wave(np.linspace(0.3, 0.45, 16)).mean()
    found = values(result, "descriptives", "mean", among="all", condition="effect", measure="P3")
    assert found == pytest.approx(planted_uv, rel=0.1)
    (peak,) = result.summary.peaks
    assert peak.latency_s == pytest.approx(PEAK_S, abs=0.02)
    assert peak.window_s == pytest.approx((peak.latency_s - 0.02, peak.latency_s + 0.02))


def test_the_planted_outlier_is_flagged_with_evidence_and_is_in_no_table(result):
    (excluded,) = [one for one in result.summary.decisions if one.verdict == "exclude"]
    assert (excluded.subject, excluded.cause) == ("P15", "outlier")
    assert max(one.value for one in excluded.evidence if one.rule == "outlier") > 3
    for sheet in ("measures-long", "means-long", "means-wide", "trials-long"):
        assert set(table(result, sheet).subject) == {f"P{number}" for number in range(15)}
    assert values(result, "inclusion", "outlier").tolist() == [0] * 15 + [1]
    assert any("excluded P15" in note.message for note in result.summary.notes)
    assert any("Nolan" in reference for reference in result.summary.references)


def test_the_flow_accounts_for_every_trial(result, cases):
    trials = result.summary.flow.trials
    kept = [len(case.reviewed().kept_epochs) for case in cases]
    assert (trials.total, trials.analysed) == (16 * 98, sum(kept[:15]))
    assert {one.code: one.count for one in trials.left_out} == {
        "excluded": 98,
        "rejected": 15 * 98 - sum(kept[:15]),
    }


def test_a_coordinator_can_keep_the_outlier(cases, analysed):
    keep = InclusionOverride(participant="p15", verdict="include", reason="Real.", by="Ada")
    result = analysed(SPARING, cases, overrides=[keep])
    row = table(result, "inclusion").iloc[15]
    assert (row.included, row.by_rules, row.decided_by, row.reason) == (1, 0, "Ada", "Real.")
    assert result.summary.flow.participants.analysed == 16


def test_someone_left_out_by_another_rule_does_not_hide_the_outlier(cases, analysed):
    """Three alike among 18 could not reach a z-score of 3."""
    run = cases[15].reviewed().run
    masking = [case_of(f"bad {n}", run, verdict="bad") for n in range(2)]
    decisions = analysed(SPARING, [*cases, *masking]).summary.decisions
    assert [one.cause for one in decisions[15:]] == ["outlier", "verdict", "verdict"]


def test_the_plots_and_hdf5_hold_the_participants_means_and_errors(result, cases, tmp_path):
    write_erps(result, cases, tmp_path / "erps.h5")
    with h5py.File(tmp_path / "erps.h5") as file:
        pz = list(file["channels"].asstr()).index("Pz")
        assert list(file["conditions"].asstr()) == ["standard", "target"]
        averages, groups = file["averages"][:, :, pz], file["groups"].asstr()[:]
        trials = file["trials/R3"]
        epochs = cases[3].reviewed().epochs
        np.testing.assert_allclose(trials["data"], 1e6 * epochs.get_data("eeg"), atol=1e-4)
        assert list(trials["epoch"]) == epochs.metadata.epoch.tolist()
        assert list(trials["condition"].asstr()) == epochs.metadata.condition.tolist()

    def error_of(name):
        (chart,) = [chart for chart in result.summary.charts if chart.name == name]
        upper, lower = np.split(decoded(chart.figure["data"][0]["y"]), 2)
        return (upper - lower[::-1]) / 2

    close = {"atol": 1e-4}
    np.testing.assert_allclose(
        plotted(result, "erp-at-pz")["target (n = 15)"][1], averages[:, 1].mean(axis=0), **close
    )
    np.testing.assert_allclose(
        plotted(result, "erp-at-pz-by-group")["controls: target (n = 7)"][1],
        averages[groups == "controls", 1].mean(axis=0),
        **close,
    )
    between, within = sem(averages[:, 0]), sem(averages[:, 1] - averages[:, 0])
    np.testing.assert_allclose(
        error_of("erp-at-pz-with-error-between-participants"), between, **close
    )
    np.testing.assert_allclose(
        error_of("erp-at-pz-with-error-within-participants"), within, **close
    )


def test_hdf5_is_refused_once_a_review_has_changed(result, cases, tmp_path):
    changed = case_of("R0", cases[0].reviewed().run, overrides_of("channel Cz reject"))
    with pytest.raises(AnalysisError, match="R0 has changed"):
        write_erps(result, [changed, *cases[1:]], tmp_path / "erps.h5")


def test_the_animation_is_reddest_at_the_peak(result, tmp_path):
    result.write_animation(tmp_path / "maps.gif")
    with Image.open(tmp_path / "maps.gif") as gif:
        frames = [
            np.array(frame.convert("RGB"), dtype=int) for frame in ImageSequence.Iterator(gif)
        ]
    assert len(frames) == 16
    redness = [np.sum(frame[..., 0] - frame[..., 2] > 60) for frame in frames]
    assert 0.04 * np.argmax(redness) == pytest.approx(PEAK_S, abs=0.03)
