"""The robust recipe and its steps, against planted faults."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, lfilter

import eegret
from eegret.channels import MIN_CHANNELS
from eegret.errors import RecipeError
from eegret.numerics.inpainting import inpaint
from eegret.numerics.masks import robust_rereference
from eegret.numerics.stretches import chunks
from tests.planted import add_noise, make_raw
from tests.recipes import recipe_of

SFREQ = 200
GLITCHES = {"C3": (5.0, 5.5, 80), "O1": (14.8, 15.3, -60), "F4": (22.0, 23.5, 3000)}
REPAIRS = ("interpolate_channels", "inpaint")


def quiet_raw(seconds=30, **settings):
    return make_raw(seed=3, seconds=seconds, sfreq=SFREQ, blinks=False, **settings)


def plus(raw, microvolts):
    return raw.copy().apply_function(
        lambda data: data + 1e-6 * microvolts, picks="all", channel_wise=False
    )


def base_uv(raw, *steps, **settings):
    run = eegret.run(eegret.read(raw), recipe_of(*steps), **settings)
    return run, 1e6 * run.base.window(0, raw.n_times)


def places(run, kind):
    rejected = [d for d in run.decisions if d.kind == kind and d.verdict == "reject"]
    return [run.targets.locate(kind, d.target) for d in rejected]


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.fixture(scope="module")
def truth():
    return quiet_raw()


@pytest.fixture(scope="module")
def glitched(truth):
    """Three glitches, one of them across two chunks; T8 is noisy, and all channels at 10 s."""
    faults = np.zeros((len(truth.ch_names), truth.n_times))
    for name, (start_s, stop_s, size) in GLITCHES.items():
        faults[truth.ch_names.index(name), round(start_s * SFREQ) : round(stop_s * SFREQ)] = size
    raw = add_noise(plus(truth, faults), ["T8"], 60)
    add_noise(raw, raw.ch_names[:32], 100, 10.2, 10.6, seed=2)
    detector = "unpredictable_stretches\nchunk_s = 15\nmax_passes = 4"
    return eegret.run(eegret.read(raw), recipe_of(detector, *REPAIRS, "robust_reference"))


def test_each_glitch_is_one_stretch_with_little_doubt(glitched):
    found = [place for place in places(glitched, "stretch") if not 10 < place.start / SFREQ < 11]
    assert sorted(place.target.partition(":")[0] for place in found) == sorted(GLITCHES)
    doubts = {d.target: d.doubt for d in glitched.decisions}
    for place in found:
        start_s, stop_s, _ = GLITCHES[place.target.partition(":")[0]]
        assert (place.start / SFREQ, place.stop / SFREQ) == pytest.approx(
            (start_s - 0.05, stop_s + 0.05)
        )
        assert doubts[place.target] < 0.01


def test_a_channel_that_is_mostly_masked_is_rejected_whole(glitched):
    (channel,) = places(glitched, "channel")
    assert channel.target == "T8"
    assert channel.row not in [place.row for place in places(glitched, "stretch")]


def test_a_fault_on_most_channels_is_a_span_that_can_be_kept(glitched):
    (span,) = places(glitched, "span")
    assert (span.start / SFREQ, span.stop / SFREQ) == pytest.approx((10.15, 10.65), abs=0.02)
    assert not any(p.start < span.stop and span.start < p.stop for p in places(glitched, "stretch"))
    keep = {"kind": "span", "target": span.target, "verdict": "keep"}
    assert len(eegret.clean(glitched, [keep]).epochs) == len(eegret.clean(glitched).epochs) + 1


def test_a_fault_that_fills_a_chunk_or_much_of_one_is_one_stretch():
    raw = quiet_raw(40)
    offset = np.outer(np.array(raw.ch_names) == "Pz", 70 * (np.abs(raw.times - 35) < 1.5))
    raw = add_noise(plus(raw, offset), ["C4"], 60, 8, 22)
    run, _ = base_uv(raw, "unpredictable_stretches\nchunk_s = 10", *REPAIRS)
    found = {p.target[:2]: (p.start / SFREQ, p.stop / SFREQ) for p in places(run, "stretch")}
    assert len(places(run, "stretch")) == 2
    assert found["C4"] == pytest.approx((8, 22), abs=0.1)
    assert found["Pz"] == pytest.approx((33.5, 36.5), abs=0.1)


def test_a_sparse_cap_is_not_taken_for_a_faulty_one(truth):
    names = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
    step = 'unpredictable_stretches\nrank_by = "distance"'
    run, _ = base_uv(truth.copy().pick(names.split()), step, *REPAIRS)
    assert not [d for d in run.decisions if d.verdict == "reject"]


def test_blinks_on_a_lone_frontal_channel_are_left_for_the_components(data_dir):
    recording = eegret.read(data_dir / "recordings" / "eeglab" / "eeglab_data.set")

    def n_on_fpz(setting):
        recipe = recipe_of("robust_detrend", f"unpredictable_stretches\n{setting}", *REPAIRS)
        found = places(eegret.run(recording, recipe), "stretch")
        return sum(place.target.startswith("Fpz:") for place in found)

    assert n_on_fpz("max_passes = 2") <= 4
    assert n_on_fpz("max_passes = 2\nmax_shared_share = 1") >= 12


def test_enough_channels_are_left_whatever_share_is_allowed():
    raw = quiet_raw(10)
    add_noise(raw, raw.ch_names[:30], 100, 4.2, 4.6)
    run, _ = base_uv(
        raw, "unpredictable_stretches\nmax_channel_share = 1\nmax_passes = 3", *REPAIRS
    )
    n_bad = np.zeros(raw.n_times)
    for place in places(run, "stretch"):
        n_bad[place.start : place.stop] += 1
    assert places(run, "span")
    assert n_bad.max() <= 32 - MIN_CHANNELS


def test_the_repairs_agree_with_the_exact_routines_and_the_truth(glitched, truth):
    cleaned, base = eegret.clean(glitched), glitched.base
    rows, signal = cleaned.link.kept, base.window(0, truth.n_times)
    valid = np.ones(signal.shape, dtype=bool)
    for place in places(glitched, "stretch"):
        valid[place.row, place.start : place.stop] = False
    later = slice(12 * SFREQ, None)
    valid, masked = valid[rows, later], ~valid[rows, later]

    def referenced(scalp):
        return robust_rereference(scalp, valid).signal

    result = cleaned.window(later.start, truth.n_times)[rows]
    exact = referenced(inpaint(signal[rows, later], valid).signal)
    planted = referenced(truth.get_data()[rows, later])
    assert_allclose(result[~masked], exact[~masked], atol=1e-12)
    assert rms((result - exact)[masked]) < 2e-6
    assert rms((result - planted)[masked]) < 1.2 * rms((exact - planted)[masked]) < 4e-6


def test_keeping_a_stretch_brings_its_glitch_back(glitched):
    (place,) = [p for p in places(glitched, "stretch") if p.target.startswith("C3:4.9")]
    keep = {"kind": "stretch", "target": place.target, "verdict": "keep"}
    mended, kept = (eegret.clean(glitched, o).window(1020, 1080)[place.row] for o in ([], [keep]))
    assert 1e6 * np.mean(kept - mended) == pytest.approx(80, abs=8)


def test_chunks_cover_the_pieces_once():
    dealt = list(chunks([(0, 50), (70, 75), (80, 145)], 40))
    assert dealt == [[(0, 40)], [(40, 50), (70, 75), (80, 105)], [(105, 145)]]


def test_detrending_takes_drift_and_the_mains_and_leaves_an_erp():
    raw, times = quiet_raw(60), np.arange(60 * SFREQ) / SFREQ
    wave = 10 * (np.abs(np.arange(len(times)) % 600 - 340) < 100)
    drift = 5000 + 20 * times + 50 * np.sin(2 * np.pi * times / 50)
    plain, added = (
        eegret.run(eegret.read(one), "robust", until_stage="mains").base.window(0, raw.n_times)
        for one in (raw, plus(raw, wave + drift))
    )
    erp = 1e6 * (added - plain)[:32].reshape(32, 20, -1).mean(axis=(0, 1))
    assert_allclose(erp - erp[:200].mean(), wave[:600], atol=0.3)
    assert rms(1e6 * (added - plain)[:32] - wave + wave.mean()) < 1
    before, after = (np.abs(np.fft.rfft(x[:32]))[:, 3000] for x in (raw.get_data(), plain))
    assert np.all(after < before / 30)


def test_a_low_order_first_keeps_a_high_one_from_following_a_glitch(truth):
    raw = plus(truth, 300 * (np.abs(truth.times - 15) < 0.9))
    step = 'robust_detrend\nwindow_s = "none"\norder = 30'
    alone, after = (base_uv(raw, step + more)[1] for more in ("", "\nfirst_order = 1"))
    assert after[:32, 2900:3100].mean() == pytest.approx(300, abs=10)
    assert alone[:32, 2900:3100].mean() < 200


def test_a_short_piece_keeps_its_slow_waves(truth):
    wave = 100 * np.cos(2 * np.pi * truth.times / 2)
    raw = mne.concatenate_raws([truth.copy(), plus(truth, wave).crop(0, 2, include_tmax=False)])
    _, signal = base_uv(raw, 'robust_detrend\nbasis = "sinusoids"')
    assert rms(signal[:32, -400:].mean(axis=0) - wave[:400]) < 10


def test_a_step_and_its_ringing_leave_their_channel_and_touch_no_other(truth):
    fault = np.zeros((len(truth.ch_names), truth.n_times))
    row = truth.ch_names.index("Cz")
    fault[row] = 5000 * lfilter(*butter(6, 0.25), truth.times >= 12)
    raw = plus(truth, fault)
    _, levelled = base_uv(raw, "remove_steps")
    run, damped = base_uv(raw, "remove_steps", "remove_ringing")
    before, after = (signal - 1e6 * truth.get_data() for signal in (levelled, damped))
    assert np.abs(before[row]).max() > 1000
    assert np.abs(after[row]).max() < 60
    assert np.abs(np.delete(after, row, axis=0)).max() < 1e-3
    assert [(e.name, e.sample) for e in run.base.timeline.events] == [("detected_step_cz", 2405)]


def test_ringing_is_removed_at_named_events_and_what_is_left_is_said(truth):
    pulses = np.isin(np.arange(truth.n_times), [1000, 3000, 5950])
    raw = plus(truth, 10_000 * lfilter(*butter(6, 0.25), pulses))
    raw.set_annotations(mne.Annotations(truth.times[pulses], 0, "Pulse"))
    run, damped = base_uv(raw, 'remove_ringing\nevents = ["pulse"]')
    assert np.abs(damped - 1e6 * truth.get_data())[:, :5950].max() < 80
    assert "in 34 places" in next(f.message for f in run.findings if f.code == "ringing_left")


@pytest.mark.parametrize(
    ("setting", "reason"), [("", "no steps"), ('events = ["x"]', "no event x")]
)
def test_ringing_with_nothing_to_go_by_is_skipped(truth, setting, reason):
    run, signal = base_uv(truth, f"remove_ringing\n{setting}")
    assert reason in run.log[0].skipped
    assert_array_equal(signal, 1e6 * truth.get_data().astype(np.float32).astype(float))


def test_a_window_too_short_for_the_filter_is_refused():
    with pytest.raises(RecipeError, match="twice the order"):
        recipe_of("remove_ringing\nlength_samples = 12")


def test_a_file_of_short_pieces_loses_a_line_and_the_run_says_so(truth):
    raw = plus(truth, 100 * truth.times)
    raw.annotations.append(np.arange(2, 30, 2), 0, "EDGE boundary")
    run, signal = base_uv(raw, "robust_detrend")
    piece = signal[:32].reshape(32, 15, -1).mean(axis=(0, 1))
    assert abs(np.polyfit(truth.times[:400], piece, 1)[0]) < 5
    assert "(a line) was fitted to each channel in each of 15 pieces" in run.log[0].description
    assert "not a polynomial of order 3" in run.log[0].warnings[0]
