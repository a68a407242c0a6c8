"""CTAP's detectors of channels, time and components, against planted faults."""

import mne
import numpy as np
import pytest

import eegret
from eegret.errors import RecipeError
from eegret.numerics.segments import find_bad_segments
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, recipe_of

SFREQ = 200


@pytest.fixture(scope="module")
def quiet():
    return make_raw(seed=6, n_channels=64, blinks=False)


@pytest.fixture
def raw(quiet):
    return quiet.copy()


def run_of(raw, *steps, **options):
    return eegret.run(eegret.read(raw), recipe_of(*steps), **options)


def failing(run, criterion):
    return {
        decision.target: evidence
        for decision in run.decisions
        for evidence in decision.evidence
        if evidence.criterion == criterion and evidence.margin > 0
    }


def spans(run):
    return [(span.start, span.stop) for span in eegret.clean(run).rejected.spans]


def add_wave(raw, channels, hz, size_uv, start_s=0, stop_s=60):
    during = slice(round(start_s * SFREQ), round(stop_s * SFREQ))
    wave = 1e-6 * size_uv * np.sin(2 * np.pi * hz * raw.times[during])
    raw[channels, during] = raw[channels, during][0] + wave
    return raw


def test_variance_is_judged_by_the_published_formula_on_both_sides(raw):
    factors = {"P3": 2, "C4": 8, "FC5": 1 / 2, "O1": 1 / 8}
    for name, factor in factors.items():
        raw[name, :] = raw.get_data(name) * np.sqrt(factor)
    found = failing(run_of(raw, "channel_variance"), "relative_variance")

    variances = raw.get_data("eeg").var(axis=1)
    chi = np.log(variances / np.median(variances))
    reach = 3 * 1.483 * np.median(np.abs(chi - np.median(chi)))
    assert found.keys() == factors.keys()
    for name, evidence in found.items():
        assert evidence.value == pytest.approx(chi[raw.ch_names.index(name)], rel=1e-4)
        assert evidence.threshold == pytest.approx(np.sign(evidence.value) * reach, rel=1e-3)


def test_a_rejected_channel_is_scored_by_its_own_signal_and_none_is_dead(raw):
    raw["P3", :] = 0.0
    run = run_of(raw, "flat_channels", "interpolate_channels", "channel_variance")
    assert failing(run, "relative_variance")["P3"].value < -20


@pytest.mark.parametrize("channels", [["Cz"], ["P9", "P10"]])
def test_the_reference_is_not_taken_for_dead(raw, channels):
    run = run_of(raw, f"channel_reference\nchannels = {channels}", "channel_variance")
    assert not failing(run, "relative_variance").keys() & channels


def test_the_channel_spectrum_finds_only_what_is_in_its_band(raw):
    for hz in (0.7, 1.9, 3.1, 4.3):
        add_wave(raw, ["P3"], hz, 20)
        add_wave(raw, ["C4"], hz + 20, 20)
    assert set(failing(run_of(raw, "channel_spectrum"), "band_level")) == {"P3"}
    fast = "channel_spectrum\nlow_hz = 20\nhigh_hz = 25"
    assert set(failing(run_of(raw, fast), "band_level")) == {"C4"}


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        (["channel_spectrum\nlimit_sd = 8"], "none of these 64 channels can"),
        (["epoch_spectrum\nfast_band_hz = [120, 140]"], "no 120–140 Hz"),
        (["normalise\nscale = true", "channel_variance"], "the same variance"),
        (['event_spans\nevents = "cough"'], "no event named cough"),
    ],
)
def test_a_detector_that_could_find_nothing_says_so(raw, steps, reason):
    assert reason in run_of(raw, *steps).log[len(steps) - 1].skipped


@pytest.mark.parametrize(
    "step",
    [
        "channel_spectrum\nlow_hz = 6",
        "epoch_spectrum\nslow_band_hz = [2, 1]",
        "epoch_spectrum\nfast_limits_db = [5, 25]",
    ],
)
def test_a_band_or_limits_the_wrong_way_round_are_refused(step):
    with pytest.raises(RecipeError, match=step.split()[0]):
        recipe_of(step)


def test_segments_are_the_same_in_blocks_as_in_one_array():
    raw = make_raw(seed=6, seconds=170, n_channels=64, blinks=False)
    edge = 2**21 // 66
    for at in (3000, edge - 15, edge + 50):
        add_wave(raw, raw.ch_names[20:40], 50, 300, at / SFREQ, (at + 4) / SFREQ)
    found = spans(run_of(raw, "bad_segments"))
    assert len(found) == 2
    assert found == find_bad_segments(raw.get_data("eeg"), SFREQ)


def test_segments_ignore_rejected_channels_and_on_request_the_front(raw):
    add_wave(raw, ["Fp1", "Fp2", "AF7", "AF4"], 5, 300, 10, 10.2)
    add_wave(raw, ["O1", "O2", "Oz", "Iz"], 5, 300, 20, 20.2)
    add_wave(raw, ["C3", "C4", "Cz", "Fz"], 5, 300, 30, 30.2)
    raw.info["bads"] = ["O1", "O2"]
    for front, expected in [("false", [10, 30]), ("true", [30])]:
        run = run_of(raw, f"bad_segments\nchannels_percent = 7\nleave_out_front = {front}")
        assert [round(start / SFREQ) for start, _ in spans(run)] == expected


def test_without_the_tails_a_long_artefact_is_rejected_whole_but_not_past_a_break(raw):
    add_wave(raw, raw.ch_names[:64], 10, 200, 20, 25)
    raw.annotations.append(25, 0, "boundary")
    assert spans(run_of(raw, 'bad_segments\ntail_percent = "none"')) == [(3961, 5000)]


def test_epoch_amplitude_counts_from_the_mean_on_kept_scalp_channels(raw):
    raw["Cz", :] = raw.get_data("Cz") + 1e-3
    for name, size_uv, at in [("P3", 150, 10), ("C4", 60, 20), ("O1", 500, 30), ("VEOG", 500, 40)]:
        add_wave(raw, [name], 5, size_uv, at + 0.4, at + 0.8)
    raw.info["bads"] = ["O1"]
    assert set(failing(run_of(raw, "epoch_amplitude"), "epoch_amplitude")) == {"5"}


def test_epoch_amplitude_counts_from_an_erps_baseline():
    raw = make_raw(seconds=20, events=True, blinks=False)
    raw["Cz", 805:1000] = raw["Cz", 805:1000][0] - 130e-6
    run = run_of(raw, "epoch_amplitude", events=["left", "right"], tmin=-0.4, tmax=0.4)
    assert set(failing(run, "epoch_amplitude")) == {"2"}


def test_the_epoch_spectrum_tells_slow_from_fast_and_loud_from_dead(raw):
    add_wave(raw, ["P3"], 1, 600, 10, 12)
    add_wave(raw, ["C4"], 30, 100, 20, 22)
    raw["O1", 30 * SFREQ : 32 * SFREQ] = raw["O1", 30 * SFREQ : 32 * SFREQ][0] / 1000
    step = "epoch_spectrum\nslow_limits_db = [-50, 25]\nfast_limits_db = [-100, 25]"
    run = run_of(raw, step)
    slow = failing(run, "epoch_slow_power")
    assert {target: e.threshold for target, e in slow.items()} == {"5": 25, "15": -50}
    assert set(failing(run, "epoch_fast_power")) == {"10"}


def test_the_component_of_a_burst_is_rejected():
    raw = add_noise(make_raw(seed=6, blinks=False), ["T8"], 100, 20, 23)
    run = run_of(raw, HIGHPASS, "fastica", "component_amplitude", "remove_components")
    [target] = failing(run, "burst_share")
    weights = run.decompositions["ica1"].maps[:, int(target.partition(":")[2])]
    assert raw.ch_names[np.abs(weights).argmax()] == "T8"


@pytest.fixture
def annotated(raw):
    notes = [(0, 0, "Cough"), (9.9, 0, "Cough"), (21, 3, "Talking"), (24.1, 0, "Cough")]
    notes += [(40, 5, "Ask Jo")]
    return raw.set_annotations(mne.Annotations(*zip(*notes, strict=True)))


def test_epochs_that_hold_any_part_of_a_named_event_are_rejected(annotated):
    run = run_of(annotated, 'event_epochs\nevents = ["cough", "Talking", "sneeze"]')
    assert set(failing(run, "events_in_epoch")) == {"0", "4", "10", "11", "12"}
    assert "no event named sneeze" in run.log[0].warnings[0]


def test_spans_follow_annotations_durations_and_merge(annotated):
    run = run_of(annotated, 'event_spans\nevents = ["Cough", "Talking"]\nafter_s = 0.5')
    assert spans(run) == [(0, 101), (1960, 2081), (4180, 4921)]
    assert [e.value for e in failing(run, "events_in_span").values()] == [1, 1, 2]


def test_an_event_keeps_its_name_if_a_later_stage_needs_it(annotated):
    steps = ('flat_channels\nstage = "a"', 'event_spans\nstage = "b"\nevents = "Talking"')
    run = run_of(annotated, *steps, until_stage="a")
    assert set(eegret.clean(run).raw.annotations.description) == {"Talking", "annotation"}
