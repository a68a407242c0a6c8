import mne
import numpy as np
import pytest

import eegret
from eegret.errors import NeedsInputError, ReadError
from eegret.inspection import preview
from eegret.reading.events import trigger_events
from eegret.sites import SiteProfile
from tests.planted import make_raw

pytestmark = pytest.mark.filterwarnings("ignore::eegret.errors.StopRuleWarning")
SCALP = ["Fz", "Cz", "Pz", "C3", "C4"]


def codes(recording):
    return [finding.code for finding in recording.findings]


def noise_raw(labels, seconds=2, sfreq=250, seed=0):
    signal = 1e-5 * np.random.default_rng(seed).normal(size=(len(labels), seconds * sfreq))
    return mne.io.RawArray(signal, mne.create_info(labels, sfreq, "eeg"), verbose="error")


@pytest.mark.parametrize(
    ("label", "name", "kind"),
    [
        ("Fc5.", "FC5", "eeg"),
        ("EEG Fp1-REF", "Fp1", "eeg"),
        ("FPZ", "Fpz", "eeg"),
        ("T3", "T7", "eeg"),
        ("Fp1-F7", "Fp1-F7", "misc"),
        ("vEOG", "vEOG", "eog"),
        ("EOG left", "EOG left", "eog"),
        ("VEO", "VEO", "eog"),
        ("EKG1", "EKG1", "ecg"),
        ("EXG3", "EXG3", "misc"),
        ("M1", "M1", "misc"),
    ],
)
def test_labels_get_standard_names_and_types(label, name, kind):
    channel = eegret.read(noise_raw([*SCALP, label])).layout.channels[-1]
    assert (channel.name, channel.type, channel.position is None) == (name, kind, kind != "eeg")


def test_a_reference_that_all_labels_name_is_dropped():
    assert eegret.read(noise_raw([f"{name}-A1" for name in SCALP])).layout.names == SCALP


def test_mastoids_share_the_scalps_filter_and_reference():
    raw = make_raw(seconds=20).add_channels([noise_raw(["M1"], 20, 200)], force_update_info=True)
    raw[34, :] = raw.get_data("Cz") + 0.01
    cleaned = eegret.clean(eegret.run(eegret.read(raw), "app")).unrepaired().window(0, 4000)
    np.testing.assert_allclose(cleaned[34], cleaned[raw.ch_names.index("Cz")], atol=1e-8)


def test_bare_numbers_are_held_until_a_cap_is_given():
    raw = noise_raw([str(n) for n in range(1, 65)])
    with pytest.raises(NeedsInputError, match="Which cap was used") as held:
        eegret.run(eegret.read(raw))
    assert held.value.code == "no_positions"
    offered = {cap.name: cap for cap in preview(eegret.read(raw)).caps}
    first = offered["biosemi64"].channels[0]
    assert (first.label, first.name, first.x < 0 < first.y) == ("1", "Fp1", True)
    assert eegret.read(raw, montage="BioSemi64").layout.names[47] == "Cz"
    assert eegret.read(raw, montage="GSN-HydroCel-64_1.0").layout.names[47] == "E48"
    assert codes(eegret.read(raw, montage="biosemi32")) == ["no_positions"]
    with pytest.raises(ReadError, match="Did you mean biosemi64"):
        eegret.read(raw, montage="biosemi 64")


def test_biosemis_two_banks_are_its_64_channel_cap_and_never_10_20_names():
    labels = [f"{bank}{n}" for bank in "AB" for n in range(1, 33)]
    layout = eegret.read(noise_raw([*labels[::-1], "EXG1"])).layout
    assert [layout.names[63 - labels.index(a)] for a in ("A1", "A2", "B16")] == ["Fp1", "AF7", "Cz"]
    assert len(layout.scalp) == 64
    three_banks = [f"{bank}{n}" for bank in "ABC" for n in range(1, 33)]
    assert codes(eegret.read(noise_raw(three_banks))) == ["no_positions"]


def test_biosemis_banks_survive_an_extra_or_a_missing_channel():
    labels = [f"{bank}{n}" for bank in "AB" for n in range(1, 33)]
    assert eegret.read(noise_raw([*labels, "Nose"])).layout.names[47] == "Cz"
    assert eegret.read(noise_raw(labels[1:]), montage="biosemi64").layout.names[46] == "Cz"
    assert "cap_differs" in codes(eegret.read(noise_raw(labels), montage="biosemi128"))


def test_each_side_against_its_own_ear_keeps_both_sides_and_warns():
    recording = eegret.read(noise_raw(["Fp1-A1", "C3-A1", "O1-A1", "Fp2-A2", "C4-A2"]))
    assert list(recording.layout.scalp_rows) == ["Fp1", "C3", "O1", "Fp2", "C4"]
    assert "two_references" in codes(recording)


def test_a_trigger_that_rests_above_zero_is_said():
    raw = noise_raw([*SCALP, "Status"]).set_channel_types({"Status": "stim"}, verbose="error")
    raw[5, :] = np.repeat([1.0, 3, 1, 5, 1], 100)
    assert "trigger_rest" in codes(eegret.read(raw))


def test_a_nan_in_the_eog_is_a_gap_too():
    raw = noise_raw([*SCALP, "VEOG"])
    raw[5, 100:110] = np.nan
    assert eegret.read(raw).timeline.pieces() == [(0, 100), (110, 500)]


def test_an_event_named_bad_is_an_event_unless_it_lasts():
    raw = noise_raw(SCALP).set_annotations(mne.Annotations([0.4, 1], [0, 0.2], ["bad word", "bad"]))
    recording = eegret.read(raw)
    assert [event.name for event in recording.timeline.events] == ["bad word"]
    assert (list(recording.bad_spans), codes(recording)) == ([(250, 300)], ["marked_bad"])


def test_the_second_of_two_equal_labels_is_set_aside():
    recording = eegret.read(noise_raw([*SCALP, "CZ."]))
    assert [(c.name, c.type) for c in recording.layout.channels[1::4]] == [
        ("Cz", "eeg"),
        ("Cz (2)", "misc"),
    ]
    assert "duplicate_labels" in codes(recording)


def test_a_bipolar_montage_is_named_as_such_and_gets_no_positions():
    recording = eegret.read(noise_raw(["Fp1-F7", "F7-T3", "T3-T5", "T5-O1", "Fp2-F8"]))
    assert codes(recording) == ["bipolar"]
    assert not any(channel.position for channel in recording.layout.channels)


def test_a_profile_names_and_types_channels():
    profile = SiteProfile(
        channel_names={"exg1": "VEOG", "X": "oz"}, channel_types={"EXG2": "Mastoid"}
    )
    channels = eegret.read(
        noise_raw([*SCALP, "EXG1", "EXG2", "X"]), profile=profile
    ).layout.channels
    assert [(c.name, c.type, c.mastoid) for c in channels[5:]] == [
        ("VEOG", "eog", False),
        ("EXG2", "misc", True),
        ("Oz", "eeg", False),
    ]


def test_a_cap_is_known_by_its_whole_set_of_labels():
    placed = make_raw(seconds=2, n_channels=128, eog=False)
    ours, expected = (eegret.read(raw).layout for raw in (noise_raw(placed.ch_names), placed))
    np.testing.assert_allclose(ours.directions, expected.directions, atol=1e-6)


@pytest.mark.parametrize(("mirror", "code"), [(1, "positions_turned"), (-1, "positions_replaced")])
def test_positions_that_contradict_the_names_are_turned_or_replaced(mirror, code):
    raw = make_raw(seconds=2)
    for channel in raw.info["chs"][:32]:
        channel["loc"][:2] = channel["loc"][1], -mirror * channel["loc"][0]
    recording = eegret.read(raw)
    assert recording.layout.directions[raw.ch_names.index("Oz"), 1] < -0.9
    assert recording.layout.directions[raw.ch_names.index("T7"), 0] < -0.9
    assert code in codes(recording)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("mains", [50, 60, None])
def test_the_mains_is_found_from_the_spectrum_even_on_one_channel(mains, seed):
    raw = noise_raw(make_raw(seconds=1).ch_names, seconds=60, seed=seed)
    raw[3, :] = raw.get_data(3) + 5e-6 * np.sin(2 * np.pi * (mains or 0) * 1.001 * raw.times)
    assert eegret.read(raw).line_freq == mains


def test_a_given_mains_counts_but_is_questioned():
    recording = eegret.read(make_raw(seconds=20), line_freq=60)
    assert recording.line_freq == 60
    assert "mains_differs" in [finding.code for finding in recording.findings]


def test_padding_changes_no_decision():
    raw = make_raw(seconds=30).apply_function(lambda x: x + 0.02)
    padded = mne.io.RawArray(np.pad(raw.get_data(), [(0, 0), (0, 900)]), raw.info, verbose="error")
    plain, longer = (eegret.run(eegret.read(r), "app") for r in (raw, padded))
    extra = [decision for decision in longer.decisions if decision not in plain.decisions]
    assert [(d.target, d.locked) for d in extra] == [
        (epoch, "it touches flat padding at 30.00 s") for epoch in ("15", "16")
    ]


def test_one_nan_is_a_gap_and_a_channel_of_them_is_dead():
    raw = make_raw(seconds=30)
    raw[4, 2100:2101] = np.nan
    raw[7, :] = np.inf
    cleaned = eegret.clean(eegret.run(eegret.read(raw), "app"))
    assert np.isfinite(cleaned.raw.get_data()).all()
    assert cleaned.rejected.epochs[5]
    assert cleaned.rejected.channels[7]
    assert np.isinf(raw.get_data(7)).all(), "The caller's object must stay as it was."


def test_no_filter_reaches_across_a_break():
    raw = make_raw(seconds=30, blinks=False)
    raw[:, 2100:] = raw.get_data()[:, 2100:] + np.linspace(-2e-3, 2e-3, 34)[:, None]
    raw.annotations.append(2099.5 / 200, 0, "boundary")
    run = eegret.run(eegret.read(raw), "app")
    assert np.abs(run.base.samples).max() < 100e-6
    assert [d.target for d in run.decisions if d.locked] == ["5"]


def test_times_count_from_the_first_sample_of_a_cropped_recording():
    timeline = eegret.read(make_raw(seconds=8, events=True).crop(2)).timeline
    assert [event.sample for event in timeline.events] == [100, 400, 700]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0, 0, 4, 5, 5, 5, 1, 0, 0], [(2, "5")]),
        ([0, 5, 5, 3, 3, 0, 1, 0], [(1, "5"), (3, "3"), (6, "1")]),
        ([254, 254, 255, 255, 254, 254, 255], [(2, "255"), (6, "255")]),
        ([0xFF00, 0xFF00, 0xFF01, 0xFF01, 0xFF00, 0xFF00, 0xFF02], [(2, "1"), (6, "2")]),
        ([7, 7, 7], []),
        ([0, 5, 5, 261, 261, 5, 5, 0], [(1, "5"), (3, "261")]),
        ([2, 2, 3, 3, 1, 1, 2, 2], [(2, "3"), (4, "1"), (6, "2")]),
    ],
)
def test_triggers_are_debounced(values, expected):
    events = trigger_events(np.array(values, dtype=float), 500)
    assert [(event.sample, event.name) for event in events] == expected
