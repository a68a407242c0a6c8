"""Peaks, detrending, smoothing and edges, on planted waves."""

import numpy as np
import pytest

import eegret
from eegret.analyses.parsing import parse_analysis
from eegret.errors import AnalysisError
from eegret.numerics.wavelets import morlet_power
from tests.pipeline.analyses.studies import (
    EFFECT,
    EFFECT_UV,
    EVENTS,
    P3,
    PEAK_S,
    case_of,
    codes,
    erp,
    erp_run,
    noise_raw,
    plain_run,
    plotted,
    table,
    values,
    with_responses,
)


@pytest.fixture(scope="module")
def cases():
    return [case_of("A", erp_run(noise_uv=0.3))]


def test_a_peak_at_the_edge_of_its_window_is_called_a_slope(cases, analysed):
    early = P3 | {"window_s": [0.2, 0.32]}
    measures = [early | {"method": "grand_peak"}, early | {"name": "own", "method": "peak"}]
    result = analysed(erp(measures=[*measures, P3 | {"name": "fine", "method": "peak"}]), cases)
    assert result.summary.peaks[0].at_edge
    assert "peak_at_edge" in codes(result)
    rows = table(result, "measures-long")
    assert set(rows[rows.remark.notna()].measure) == {"own", "own_latency"}
    titles = {chart.title for chart in result.summary.charts}
    assert "Scalp map of own, mean from 200 to 320 ms" in titles


def test_the_peak_is_sought_in_the_chosen_grand_mean(analysed):
    """The rare condition has the larger wave, early, and the common one a smaller wave, late."""
    raw = with_responses(noise_raw(), 0, gain=0, events=["standard"] * 4 + ["target"])
    for event in raw.annotations:
        at_s, size = (0.2, -40e-6) if event["description"] == "target" else (0.4, -20e-6)
        raw[raw.ch_names.index("Pz"), round((event["onset"] + at_s) * 125)] = size
    sought = P3 | {"window_s": [0.1, 0.5], "method": "grand_peak", "polarity": "negative"}
    measures = [
        sought | {"name": "trials"},
        sought | {"name": "conditions", "peak_in": "conditions"},
        sought | {"name": "chosen", "peak_conditions": "Standard"},
        sought | {"name": "difference", "peak_conditions": "effect"},
    ]
    cases = [case_of("A", plain_run(raw, events=EVENTS, tmin=-0.2, tmax=0.6))]
    peaks = analysed(erp(measures=measures, differences=[EFFECT]), cases).summary.peaks
    assert [peak.latency_s for peak in peaks] == pytest.approx([0.4, 0.2, 0.4, 0.2])
    with pytest.raises(AnalysisError, match="Did you mean target"):
        analysed(erp(measures=[sought | {"peak_conditions": "targt"}]), cases)


def test_the_low_pass_changes_the_plot_and_no_table(cases, analysed):
    measures = [
        P3 | {"method": "peak"},
        P3 | {"name": "n", "region": "GFP", "method": "grand_peak"},
    ]
    found = []
    for cutoff in ({}, {"display_lowpass_hz": 3}):
        result = analysed(erp(measures=measures, **cutoff), cases)
        height = plotted(result, "erp-at-pz")["target (n = 1)"][1].max()
        found.append((height, [list(sheet.rows()) for sheet in result.sheets]))
    assert found[1][0] < 0.9 * found[0][0]
    assert found[1][1] == found[0][1]


def test_detrending_with_the_response_masked_keeps_its_height(analysed):
    raw = with_responses(noise_raw(noise_uv=0.3), 0)
    pz = raw.ch_names.index("Pz")
    raw[pz] = raw.get_data([pz]) + 20e-6 * raw.times
    cases = [case_of("A", plain_run(raw, events=EVENTS, tmin=-0.2, tmax=0.76))]
    at_peak = [P3 | {"window_s": [PEAK_S - 0.005, PEAK_S + 0.005]}]
    drifting = values(analysed(erp(measures=at_peak), cases), condition="target")
    result = analysed(erp(measures=at_peak, detrend={"response_s": [0.15, 0.6]}), cases)
    assert drifting > 1.3 * 1.4 * EFFECT_UV
    assert values(result, condition="target") == pytest.approx(1.4 * EFFECT_UV, rel=0.03)
    trials = values(result, "trials-long", condition="target")
    assert trials.mean() == pytest.approx(values(result, condition="target")[0], 1e-5)
    with pytest.raises(AnalysisError, match="before and after the response"):
        analysed(erp(detrend={"response_s": [0, 0.8]}), cases)


def test_a_wavelet_near_the_edge_gets_a_warning(cases, analysed):
    assert "near_edge" not in codes(analysed(parse_analysis({"kind": "time_frequency"}), cases))
    short = parse_analysis({"kind": "time_frequency", "tmin_s": -0.6})
    (note,) = [n for n in analysed(short, cases).summary.notes if n.code == "near_edge"]
    assert "baseline of theta lies within 418 ms" in note.message


@pytest.mark.parametrize("sfreq", [100, 1000])
def test_wavelet_power_is_a_density_at_any_rate(sfreq):
    noise = np.random.default_rng(0).normal(size=(40, 10 * sfreq))
    (power,) = morlet_power(noise, sfreq, np.array([10.0]))
    assert power[:, sfreq:-sfreq].mean() == pytest.approx(2 / sfreq, rel=0.06)


def test_single_trials_carry_the_epochs_metadata(analysed):
    raw = with_responses(noise_raw(seconds=12), 0)
    raw.annotations.append(np.arange(1, 11) + np.arange(10) * 0.04 + 0.2, 0, "press")
    answered = '[[epochs.conditions]]\nname = "hit"\nevents = ["target"]\nthen = ["press"]'
    run = plain_run(raw, head=answered)
    result = analysed(erp(), [case_of("A", run)])
    expected = eegret.clean(run).epochs.metadata
    for column in ("response_s", "onset"):
        assert values(result, "trials-long", column).tolist() == pytest.approx(
            list(expected[column])
        )
