"""Recordings of different caps, rates, references, filters and epochs in one analysis."""

import numpy as np
import pytest

import eegret
from eegret.analyses.caps import Cap
from eegret.analyses.parsing import parse_analysis
from eegret.analyses.regions import app_regions
from eegret.errors import AnalysisError
from eegret.simulation.caps import cap_layout
from tests.pipeline.analyses.studies import (
    EVENTS,
    P3,
    case_of,
    codes,
    erp,
    erp_run,
    field_of,
    noise_raw,
    plain_run,
    plotted,
    table,
    values,
    with_responses,
)
from tests.planted import overrides_of

QUIET = {"noise_uv": 0.01, "seconds": 12}
WINDOW = P3 | {"window_s": [0.304, 0.448]}
TO_CZ = 'channel_reference\nchannels = ["Cz"]'
REST = parse_analysis({"kind": "rest"})


@pytest.fixture(scope="module")
def run():
    return erp_run(**QUIET)


def targets(result):
    return values(result, condition="target")


def test_a_larger_cap_is_cut_to_the_shared_channels_and_referenced_anew(run, analysed):
    large = erp_run(cap=32, **QUIET)
    result = analysed(erp(measures=[WINDOW]), [case_of("small", run), case_of("large", large)])
    shared = eegret.clean(large).epochs["target"].pick(run.base.layout.names)
    evoked = shared.set_eeg_reference(verbose="error").average().crop(0.304, 0.448)
    assert targets(result)[1] == pytest.approx(evoked.get_data("Pz", units="uV").mean(), 1e-5)
    assert "Caps of 19 and 32 channels were brought to 19 of them." in result.summary.methods


def test_rates_and_epochs_are_brought_to_shared_times(run, analysed):
    fast = erp_run(sfreq=256, tmax=0.7, **QUIET)
    result = analysed(erp(), [case_of("fast", fast, group="a"), case_of("slow", run, group="b")])
    curves = plotted(result, "erp-at-pz-by-group")
    (times_ms, resampled), (_, own) = (curves[f"{group}: target (n = 1)"] for group in "ab")
    np.testing.assert_allclose(times_ms, np.arange(-200, 601, 8), atol=1e-3)
    np.testing.assert_allclose(resampled, own, atol=0.03)
    assert {"rates_differ", "epochs_differ"} <= codes(result)


def test_caps_that_share_no_names_meet_by_splines(run, analysed):
    """This cap has a C3 and a C4 too, which lie on the forehead."""
    cases = [case_of("ten-twenty", run), case_of("lettered", erp_run(cap=128, **QUIET))]
    result = analysed(erp(measures=[P3, P3 | {"region": "C3"}]), cases)
    assert result.summary.frame.cap.names == tuple(run.base.layout.names)
    own, estimated = targets(result).reshape(2, 2)
    field = field_of(cap_layout(128).directions, at=run.base.layout.directions)
    rows = [run.base.layout.names.index(name) for name in ("Pz", "C3")]
    np.testing.assert_allclose(estimated, own[0] * (field - field.mean())[rows], atol=0.4)
    assert "channels_estimated" in codes(result)


def test_a_named_channel_that_one_cap_lacks_is_estimated_or_costs_only_that_one(analysed):
    cases = [
        case_of("whole", erp_run(cap=64, **QUIET)),
        case_of("holed", erp_run(cap=64, drop=["POz"], **QUIET)),
        case_of("bare", erp_run(drop=["O1", "O2", "P3", "Pz", "P4"], **QUIET)),
    ]
    result = analysed(erp(measures=[P3 | {"region": "poz"}]), cases)
    assert targets(result)[1] == pytest.approx(targets(result)[0], rel=0.05)
    assert "no channel poz" in result.summary.decisions[2].reason
    assert len(result.summary.frame.cap) == 64
    with pytest.raises(AnalysisError, match="Did you mean POz"):
        analysed(erp(measures=[P3 | {"region": "POzz"}]), cases[:1])


@pytest.mark.parametrize(("last", "unit"), [(TO_CZ, "µV"), ("csd", "µV/cm²")])
def test_a_shared_reference_is_kept_and_unlike_ones_become_the_average(run, analysed, last, unit):
    other = erp_run(last=last, **QUIET)
    alone = analysed(erp(measures=[WINDOW]), [case_of("other", other)])
    evoked = eegret.clean(other).epochs["target"].average("all").crop(0.304, 0.448)
    scale = {"µV": 1e6, "µV/cm²": 100}[unit]
    assert targets(alone) == pytest.approx(scale * evoked.get_data("Pz").mean(), 1e-5)
    assert set(table(alone, "measures-long").unit) == {unit}

    mixed = analysed(erp(), [case_of("average", run), case_of("other", other)])
    assert targets(mixed)[1] == pytest.approx(targets(mixed)[0], 1e-5)
    assert set(table(mixed, "measures-long").unit) == {"µV"}
    assert "references_differ" in codes(mixed)


def test_overlays_compare_the_same_recordings_in_one_reference(run, analysed):
    others = {"short": erp_run(gain=2, last=TO_CZ, tmax=0.3, **QUIET)}
    cases = [case_of("A", run, others=others), case_of("B", erp_run(gain=3, **QUIET))]
    result = analysed(erp(), cases)
    both, one = (plotted(result, f"erp-at-pz-by-cleaning{end}") for end in ("", "-2"))
    assert list(both) == ["Uncleaned", "Final"]
    np.testing.assert_allclose(one["Recipe short"][1], 2 * one["Final"][1], atol=0.05)
    np.testing.assert_allclose(both["Final"][1], 2 * one["Final"][1], atol=0.05)


def test_the_uncleaned_overlay_keeps_what_was_rejected(analysed):
    raw = with_responses(noise_raw(**QUIET), 0)
    raw[raw.ch_names.index("Pz"), 400:440] = 1e-3 * np.hanning(40)
    spoilt = plain_run(raw, events=EVENTS, tmin=-0.2, tmax=0.6)
    result = analysed(erp(), [case_of("A", spoilt, overrides_of("epoch 2 reject"))])
    heights = {name: y.max() for name, (_, y) in plotted(result, "erp-at-pz-by-cleaning").items()}
    assert heights["Uncleaned"] == pytest.approx(heights["Machine alone"])
    assert heights["Uncleaned"] > 80 > 20 > heights["Final"]


def test_a_window_outside_the_epoch_drops_trials_that_touch_rejected_time(run, analysed):
    late = P3 | {"window_s": [0.8, 1.0]}
    result = analysed(erp(measures=[late]), [case_of("A", run, overrides_of("epoch 4 reject"))])
    assert values(result, "trials-long", "epoch").tolist() == [0, 1, 2, 5, 6, 7, 8, 9]
    flow = result.summary.flow
    assert [(one.code, one.count) for one in flow.trials.left_out] == [
        ("rejected", 1),
        ("touches_rejected", 1),
    ]
    assert flow.unseen_share == pytest.approx(0.2, abs=0.03)
    signal = eegret.clean(run).raw.get_data("Pz", units="uV")[0]
    expected = signal[225:251].mean() - signal[100:126].mean()
    assert values(result, "trials-long")[0] == pytest.approx(expected, abs=1e-4)


def test_trials_can_be_cut_from_a_run_of_rest_without_its_taper(run, analysed):
    raw = with_responses(noise_raw(**QUIET), 0)
    as_rest = plain_run(raw, "taper_joins", head="[epochs]\nlength_s = 1.3")
    cases = [case_of("events", run), case_of("rest", as_rest, overrides_of("cell 1:O1 reject"))]
    pooled = [{"name": "any", "events": ["Standard", "target"]}]
    at_o1 = P3 | {"region": "O1"}
    result = analysed(erp(conditions=pooled, measures=[at_o1]), cases)
    first, second = (values(result, "trials-long", recording=r) for r in ("events", "rest"))
    np.testing.assert_allclose(second, first, atol=0.25 * np.abs(first).min())


def test_a_band_above_the_lowpass_is_missing_and_says_why(analysed):
    high = "iir_filter\nhighpass_hz = 1"
    runs = [plain_run(noise_raw(), high), plain_run(noise_raw(), f"{high}\nlowpass_hz = 16")]
    result = analysed(REST, [case_of(name, run) for name, run in zip("AB", runs, strict=True)])
    rows = table(result, "measures-long").query("region == 'central'").set_index("recording")
    assert rows.loc["A"].value.notna().all()
    low_passed = rows.loc["B"].set_index("measure")
    assert np.isnan(low_passed.value["beta"])
    assert "too little" in low_passed.remark["beta"]
    assert "cut off a part" in low_passed.remark["theta"]
    assert np.isnan(values(result, "band-powers", "power", recording="B", band="beta")).all()
    assert values(result, "descriptives", "participants", measure="beta").tolist() == [1] * 5
    assert "filters_differ" in codes(result)


def test_resting_measures_do_not_depend_on_the_rate(analysed):
    raw = noise_raw(sfreq=500, noise_uv=5, alpha_uv=10)
    runs = {"fast": plain_run(raw), "slow": plain_run(raw.copy().resample(160, verbose="error"))}
    result = analysed(REST, [case_of(name, run) for name, run in runs.items()])
    np.testing.assert_allclose(*values(result).reshape(2, 27), rtol=0.01)


@pytest.mark.parametrize("cap", [128, "GSN-HydroCel-129"])
def test_a_cap_without_standard_names_has_apps_regions_by_place(cap):
    own = Cap.of(cap_layout(cap))
    centres = {name: own.vectors[rows].mean(axis=0) for name, rows in app_regions(own).items()}
    standard = Cap.of(cap_layout(64))
    regions = app_regions(standard)
    assert [len(rows) for rows in regions.values()] == [17, 15, 9, 9, 14]
    for name, rows in regions.items():
        np.testing.assert_allclose(centres[name], standard.vectors[rows].mean(axis=0), atol=0.15)
