"""Repairs of cells under any reference, offset or drift, and the checks of a reference."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import eegret
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, recipe_of

SFREQ = 128
REPAIRS = ["interpolate_cells", "inpaint", "predict_cells"]
SPARSE = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"


@pytest.fixture(scope="module")
def raw():
    return make_raw(seconds=30, sfreq=SFREQ, blinks=False).pick(SPARSE.split())


def run(raw, *steps):
    return eegret.run(eegret.read(raw), recipe_of(*steps, head="[peeks]\ncount = 0"))


def reject(kind, *targets):
    return [{"kind": kind, "target": target, "verdict": "reject"} for target in targets]


def plus(raw, microvolts):
    return raw.copy().apply_function(lambda data: data + 1e-6 * microvolts, channel_wise=False)


def glitch(raw, name, start_s, stop_s):
    during = (raw.times >= start_s) & (raw.times < stop_s)
    return 500 * np.outer(np.array(raw.ch_names) == name, during)


def drift(raw):
    """Offsets of 10 mV and slopes of 30 µV/s, which differ from channel to channel."""
    offsets, slopes = np.random.default_rng(0).normal(size=(2, len(raw.ch_names), 1))
    return 1e4 * offsets + 30 * slopes * raw.times


def change_uv(cleaned, other):
    return 1e6 * np.abs(cleaned.raw.get_data() - other.raw.get_data()).max()


@pytest.mark.parametrize("reference", ["average", ["C3"]])
def test_inpainting_does_not_rebuild_a_glitch_that_is_in_the_reference(raw, reference):
    def cleaned(one):
        one = one.copy().set_eeg_reference(reference, verbose="error")
        return eegret.clean(run(one, "inpaint"), reject("stretch", "C3:10-11"))

    assert change_uv(cleaned(plus(raw, glitch(raw, "C3", 10.4, 10.6))), cleaned(raw)) < 30


@pytest.mark.parametrize("n_channels", [8, 19])
def test_a_glitch_is_found_in_the_average_reference(raw, n_channels):
    few = raw.copy().pick(raw.ch_names[-n_channels:])
    faulty = plus(few, glitch(few, "Pz", 10.4, 10.6)).set_eeg_reference(verbose="error")
    found = run(faulty, "unpredictable_stretches", "interpolate_channels", "inpaint").decisions
    assert [d.target[:7] for d in found if d.verdict == "reject"] == ["Pz:10.3"]


@pytest.mark.parametrize("repair", REPAIRS)
def test_a_repair_keeps_its_channels_offset_and_drift(raw, repair):
    """With faults that overlap, cross a break and end the recording, and a rejected channel."""
    jumps = np.outer(np.random.default_rng(1).normal(0, 5000, 19), raw.times >= 20)
    drifting = plus(raw, drift(raw) + jumps)
    drifting.annotations.append(20, 0, "EDGE boundary")
    result = run(drifting, "average_reference", "interpolate_channels", repair)
    times = ["C3:5-12", "Cz:3-6", "P3:11.5-13", "Pz:19.8-20.2", "F3:29.8-30"]
    channel = reject("channel", "T7")
    mended = eegret.clean(result, channel + reject("stretch", *times) + reject("cell", "7:P3"))
    plain = eegret.clean(result, channel)
    assert 1 < change_uv(mended, plain) < 100
    assert_allclose(mended.epochs.get_data(), plain.epochs.get_data(), atol=100e-6)
    assert_allclose(mended.window(1000, 1003), mended.raw.get_data()[:, 1000:1003], atol=1e-15)
    assert "matched to its channel's level" in result.log[2].description


def test_a_fault_beside_a_repair_does_not_set_its_level(raw):
    stretches = reject("stretch", "Cz:4-10", "C3:10-11")
    faulty, sound = (
        eegret.clean(run(plus(raw, drift(raw) + more), "interpolate_cells"), stretches)
        for more in (glitch(raw, "Cz", 4, 10), 0)
    )
    assert change_uv(faulty, sound) < 0.1


def test_offsets_are_kept_whatever_high_pass_the_file_claims(raw):
    claimed = plus(raw.copy().filter(1, None, verbose="error"), drift(raw)[:, :1])
    result = run(claimed, "interpolate_cells")
    assert result.base.highpass_hz == 1
    assert change_uv(eegret.clean(result, reject("cell", "3:C3")), eegret.clean(result)) < 100


@pytest.mark.parametrize("repair", REPAIRS)
def test_a_repair_puts_no_offset_into_the_training_copy(raw, repair):
    faulty = plus(raw, drift(raw)[:, :1] + glitch(raw, "C3", 10.4, 10.5))
    steps = (f'{HIGHPASS}\napply_to = "copy"', "unpredictable_stretches", "interpolate_channels")
    result = run(faulty, *steps, repair, "epoch_amplitude\nlimit_uv = 400")
    assert {d.kind for d in result.decisions if d.verdict == "reject"} == {"stretch"}


@pytest.mark.parametrize("step", ["mastoid_reference", 'channel_reference\nchannels = "M2"'])
def test_a_noisy_or_flat_reference_is_named(raw, step):
    def warnings(one):
        found = run(one, step).findings
        return [f.message for f in found if f.code.endswith("_reference") and f.level == "warning"]

    sound = raw.copy().rename_channels({"P7": "M1", "P8": "M2"})
    assert not warnings(sound)
    (noisy,) = warnings(add_noise(sound.copy(), ["M2"], 100))
    assert "M2 is noisy: 10" in noisy
    (flat,) = warnings(sound.apply_function(lambda data: 0 * data, picks=["M2"]))
    assert "M2 is flat" in flat
