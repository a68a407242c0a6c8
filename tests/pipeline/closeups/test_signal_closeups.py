"""Channels, times, and the whole recording."""

import numpy as np
import pytest
from scipy.signal import welch

import eegret
from eegret.closeups.amplitudes import rms_ratios, usual_rms
from eegret.closeups.channels import channel_closeup
from eegret.closeups.memory import Memory
from eegret.closeups.sampling import spread
from eegret.closeups.spectra import mean_spectra
from eegret.closeups.times import time_closeup
from eegret.closeups.trials import recording_closeup
from tests.pipeline.closeups.reading import rejecting, rows_of
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, recipe_of
from tests.sources import SFREQ

NOISE_UV = 40


@pytest.fixture(scope="module")
def faulty(planted, run_plainly):
    """T8 is noisy throughout, FC1 is flat, and P7 is noisy in epoch 20, at 30.8 to 31.8 s."""
    raw = add_noise(planted.raw.copy(), ["T8"], NOISE_UV)
    raw[raw.ch_names.index("FC1"), :] = 0
    return run_plainly(add_noise(raw, ["P7"], 150, 30.9, 31.7))


@pytest.mark.parametrize("n", [600, 251])
def test_spectra_are_scipys(n):
    windows = np.random.default_rng(0).normal(size=(4, 3, n)).cumsum(axis=-1) + 1e4
    hz, power = welch(windows, SFREQ, nperseg=min(n, 2 * SFREQ), detrend="linear")
    found_hz, found = mean_spectra(windows, SFREQ)
    np.testing.assert_allclose(found_hz, hz)
    np.testing.assert_allclose(found, power.mean(axis=0), rtol=1e-3)


def test_a_sample_covers_the_whole_and_both_of_two_alternating_conditions():
    sample = spread(np.arange(400), 100)
    assert (sample // 4).tolist() == list(range(100))
    assert 45 <= np.sum(sample % 2) <= 55


def test_a_noisy_channel_has_the_planted_density_and_is_unlike_its_interpolation(faulty):
    cleaned, memory = rejecting(faulty, ("channel", "T8")), Memory()
    noisy, sound = (channel_closeup(cleaned, name, memory) for name in ("T8", "CP1"))
    fast = np.array(noisy.spectrum.hz) > 30
    density_db = 10 * np.log10(NOISE_UV**2 / (SFREQ / 2))
    assert np.mean(noisy.spectrum.own, where=fast) == pytest.approx(density_db, abs=0.5)
    assert np.mean(noisy.spectrum.high, where=fast) < density_db - 10
    assert noisy.likeness < 0.4 < 0.8 < sound.likeness


def test_the_interpolation_shown_is_what_rejecting_gives(run):
    shown = rows_of(channel_closeup(eegret.clean(run), "C3", Memory(), moment_s=25).excerpt)
    rejected = rejecting(run, ("channel", "C3"))
    given = 1e6 * rejected.raw.get_data("C3", tmin=20, tmax=30)[0]
    own = 1e6 * eegret.clean(run).raw.get_data("C3", tmin=20, tmax=30)[0]
    assert (shown[0].min(), shown[0].max()) == pytest.approx((own.min(), own.max()), abs=1e-3)
    # Rejecting also moves the average reference, by a 32nd of the change.
    assert (shown[1].min(), shown[1].max()) == pytest.approx((given.min(), given.max()), abs=0.5)


def test_neighbours_are_the_nearest_kept_channels(run):
    def neighbours(cleaned):
        return channel_closeup(cleaned, "Oz", Memory()).neighbours

    assert set(neighbours(eegret.clean(run))[:2]) == {"O1", "O2"}
    assert set(neighbours(rejecting(run, ("channel", "O1")))) == {"O2", "PO3", "PO4"}


def test_a_channel_opens_at_its_worst_ten_seconds(faulty):
    excerpt = channel_closeup(eegret.clean(faulty), "P7", Memory()).excerpt
    assert (excerpt.start, excerpt.stop) == pytest.approx((26.3, 36.3), abs=0.01)
    late = channel_closeup(eegret.clean(faulty), "P7", Memory(), moment_s=1e300).excerpt
    assert (late.start, late.stop) == (50, 60)


def test_a_flat_channel_is_told_apart_from_the_reference_that_it_shows(faulty):
    assert channel_closeup(eegret.clean(faulty), "FC1", Memory()).likeness is None


def test_a_remembered_spectrum_follows_the_overrides(faulty):
    memory = Memory()
    before = channel_closeup(eegret.clean(faulty), "P7", memory).spectrum
    without = rejecting(faulty, ("epoch", "20"))
    after = channel_closeup(without, "P7", memory).spectrum
    assert after == channel_closeup(without, "P7", Memory()).spectrum
    assert np.median(np.subtract(before.own, after.own)) > 3


@pytest.mark.parametrize(("kind", "target"), [("epoch", "20"), ("span", "30.8-31.8")])
def test_the_channel_responsible_comes_first_with_context_on_both_sides(faulty, kind, target):
    found = time_closeup(eegret.clean(faulty), kind, target, Memory())
    [excerpt] = found.excerpts
    assert (excerpt.start, excerpt.stop) == pytest.approx((29.8, 32.8), abs=0.02)
    assert found.channels[0] == "P7"


@pytest.mark.parametrize(("hz", "band_hz"), [(3, (1, 7)), (15, (7, 20)), (33, (20, 45))])
def test_a_burst_is_measured_undiluted_in_the_band_in_which_it_stands_out(hz, band_hz):
    raw = make_raw(seconds=30, blinks=False)
    phases = np.arange(34)[:, None] * 2 * np.pi / 32
    waves = {f: 1e-5 * np.sin(2 * np.pi * f * raw.times + phases) for f in (3, 15, 33)}
    waves[hz][raw.ch_names.index("C4"), 12 * SFREQ : 13 * SFREQ] *= 9
    raw[:, :] = sum(waves.values())
    cleaned = eegret.clean(eegret.run(eegret.read(raw), recipe_of(HIGHPASS)))

    found = time_closeup(cleaned, "span", "6-20", Memory())
    ratios = {one.channel: one.cleaned for one in found.amplitudes}
    assert found.band_hz == band_hz
    # The average reference hands the others a 32nd of the burst.
    assert ratios.pop("C4") == pytest.approx(9 - 8 / 32, rel=0.04)
    assert ratios == pytest.approx(dict.fromkeys(ratios, 1), abs=0.3)


@pytest.mark.parametrize("seconds", [0.5, 2])
def test_an_ordinary_time_is_as_usual_whatever_its_length(seconds):
    raw = make_raw(blinks=False)
    cleaned = eegret.clean(eegret.run(eegret.read(raw), recipe_of(HIGHPASS)))
    usual, base = usual_rms(cleaned.unrepaired()), cleaned.run.base
    ratios = [
        rms_ratios(
            lambda *at: 1e6 * cleaned.window(*at), base, [(at, at + round(seconds * SFREQ))], usual
        )
        for at in range(400, 11_000, 700)
    ]
    assert np.median(ratios, axis=(0, 2)) == pytest.approx([1, 1, 1], abs=0.08)


def test_a_fault_that_cleaning_left_is_not_hidden_by_a_blink_that_it_removed(planted, run_plainly):
    run = run_plainly(add_noise(planted.raw.copy(), ["P8"], 90, 4.6, 5))
    blink = planted.component("blink", run.decompositions["ica1"].maps)
    found = time_closeup(rejecting(run, ("component", f"ica1:{blink}")), "span", "4-5.5", Memory())
    assert found.channels[0] == "P8"


def test_a_blink_shows_before_ica_and_not_after(run, target):
    cleaned = rejecting(run, ("component", target("blink")))
    found = time_closeup(cleaned, "stretch", "Fp1:4.6-5.0", Memory())
    assert found.stages == ["recorded", "before_ica", "cleaned", "if_repaired"]
    _, before, after, _ = rows_of(found.excerpts[0])[:: len(found.channels)]
    assert before.max() > 100 > 30 > np.abs(after).max()
    assert after == pytest.approx(1e6 * cleaned.raw.get_data("Fp1", 720, 1200)[0], abs=1e-3)


def test_a_cell_is_shown_as_it_would_be_exported_if_it_were_rejected(faulty):
    found = time_closeup(eegret.clean(faulty), "cell", "20:P7", Memory())
    assert found.stages == ["recorded", "cleaned", "if_repaired"]
    exported = rejecting(faulty, ("cell", "20:P7")).cut(np.array([20]))[0]
    exported = 1e6 * exported[faulty.base.layout.scalp_rows["P7"]]
    first = round((found.start - found.excerpts[0].start) * SFREQ)
    repaired = rows_of(found.excerpts[0])[2 * len(found.channels), first:][: len(exported)]
    assert repaired == pytest.approx(exported, abs=1e-3)


def test_a_long_span_is_shown_by_its_two_ends(run):
    found = time_closeup(eegret.clean(run), "span", "10-58", Memory())
    assert [(one.start, one.stop) for one in found.excerpts] == [(6, 14), (54, 60)]


def test_trials_are_counted_now_and_under_the_other_verdict(run):
    def counts(cleaned, *item):
        trials = time_closeup(cleaned, *item, Memory()).trials
        return {one.condition: (one.kept, one.otherwise, one.total) for one in trials}

    cleaned = rejecting(run, ("epoch", "1"))
    assert counts(cleaned, "epoch", "1") == {"left": (20, 20, 20), "right": (18, 19, 19)}
    # It touches the epochs 0 to 4.
    assert counts(cleaned, "span", "1-7") == {"left": (20, 17, 20), "right": (18, 17, 19)}


def test_the_usable_time_is_what_the_export_does_not_annotate(run):
    cleaned = rejecting(run, ("span", "11-20"), ("epoch", "30"))
    found, annotations = recording_closeup(cleaned), cleaned.raw.annotations
    bad = annotations.duration[[text.startswith("BAD") for text in annotations.description]]
    assert (found.usable, found.rejected) == pytest.approx((60 - bad.sum(), bad.sum()))
    assert found.longest == pytest.approx(45.8 - 20)
    assert found.in_epochs == pytest.approx(len(cleaned.epochs) * len(cleaned.epochs.times) / SFREQ)
