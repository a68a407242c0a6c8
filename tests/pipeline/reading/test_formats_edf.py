import numpy as np
import pytest

import eegret
from eegret.errors import ReadError
from tests.pipeline.reading.written import (
    codes,
    edit,
    events,
    gaps,
    opened,
    signal_uv,
    wander,
    write_edf,
    write_gdf,
)

EEG = wander(2, 400)
SIGNALS = [("Cz", EEG[0]), ("Pz", EEG[1])]
IN_RANGE, NEW_EPOCH = 1 << 20, 1 << 16


@pytest.mark.parametrize(
    ("unit", "uv"),
    [
        *((unit, 1) for unit in (b"uV", b"uv", b"UV", b"\xb5V", b"microV", b"uVolt", b"uV\0\0")),
        *((unit, 1) for unit in ("µV".encode(), "μV".encode(), "μV".encode("shift_jis"))),
        *((b"mV", 1e3), (b"mv", 1e3), (b"nV", 1e-3), (b"V", 1e6), (b"Volts", 1e6)),
    ],
)
def test_a_unit_is_read_in_any_known_spelling(tmp_path, unit, uv):
    source = opened(write_edf(tmp_path / "x.edf", SIGNALS, 4, unit=unit))
    np.testing.assert_allclose(signal_uv(source), EEG * uv)
    assert source.channels[0].unit_v == pytest.approx(uv / 1e6)


def test_a_channel_in_another_unit_than_volts_is_not_eeg(tmp_path):
    assert (
        opened(write_edf(tmp_path / "x.edf", SIGNALS, 4, unit=b"degC")).channels[0].type == "misc"
    )


def test_pauses_are_gaps_in_clock_time_and_later_events_stay_aligned(tmp_path):
    trigger = np.zeros(400)
    trigger[190:210], trigger[350:355] = 3, 7
    signals, notes = [*SIGNALS, ("Status", trigger)], [(10.25, "early"), (15.0, "late")]
    path = write_edf(tmp_path / "x.edf", signals, 4, stamps=[10, 11, 14.5, 15.5], notes=notes)
    source = opened(path)
    assert (source.n_samples, gaps(source)) == (650, [(200, 450)])
    assert events(source) == [(25, "early"), (190, "3"), (500, "late"), (600, "7")]
    np.testing.assert_allclose(1e6 * source.samples(440, 460)[:2, 10:], EEG[:, 200:210])
    assert eegret.read(path).timeline.pieces() == [(0, 200), (450, 650)]


def test_a_file_that_only_calls_itself_discontinuous_has_no_gap(tmp_path):
    source = opened(write_edf(tmp_path / "x.edf", SIGNALS, 4, stamps=[0, 1.0001, 2, 3]))
    assert (source.n_samples, gaps(source), source.marks.breaks) == (400, [], set())


def test_records_that_go_back_in_time_are_refused(tmp_path):
    with pytest.raises(ReadError, match="go back in time after 2 s"):
        opened(write_edf(tmp_path / "x.edf", SIGNALS, 4, stamps=[0, 1, 0, 1]))


def test_channels_at_another_rate_are_said_and_are_not_eeg(tmp_path):
    slow, fast, trigger = np.arange(0, 400, 10), np.arange(1600), np.zeros(1600)
    trigger[401:403] = 5
    others = [("Oz", slow), ("EMG chin", fast), ("Trigger", trigger)]
    source = opened(write_edf(tmp_path / "x.edf", [*SIGNALS, *others], 4))
    assert (source.sfreq, source.n_samples, events(source)) == (100, 400, [(100, "5")])
    assert [channel.type for channel in source.channels] == ["eeg", "eeg", "misc", "emg", "stim"]
    assert "Oz and EMG chin" in source.findings[0].message
    expected = [*EEG[:, 130:270], np.arange(130, 270), 4 * np.arange(130, 270)]
    np.testing.assert_allclose(1e6 * source.samples(130, 270)[:4], expected)


def test_biosemis_status_gives_masked_codes_breaks_and_bad_spans(tmp_path):
    status = np.full(400, IN_RANGE | 0x80FF00)
    status[50:60] |= 1
    status[350:360] |= 2
    status[:100] |= NEW_EPOCH
    status[200:300] |= NEW_EPOCH
    status[120:150] &= ~IN_RANGE
    source = opened(write_edf(tmp_path / "x.bdf", [*SIGNALS, ("Status", status)], 4))
    assert events(source) == [(50, "1"), (350, "2")]
    assert (source.marks.breaks, source.marks.bad_spans) == ({200}, {(120, 150)})


def test_a_status_with_no_amplifier_bits_marks_nothing_as_bad(tmp_path):
    status = np.repeat([0, 4, 0, 0], 100)
    source = opened(write_edf(tmp_path / "x.bdf", [*SIGNALS, ("Status", status)], 4))
    assert (events(source), source.marks.bad_spans) == ([(100, "4")], set())


def test_an_event_in_both_the_annotations_and_a_trigger_channel_counts_once(tmp_path):
    trigger = np.zeros(400)
    for start, code in [(50, 1), (100, 2), (150, 2), (200, 9), (300, 1)]:
        trigger[start : start + 5] = code
    notes = [(0.5, "S  1"), (1, "target"), (1.5, "target")]
    source = opened(write_edf(tmp_path / "x.edf", [*SIGNALS, ("Status", trigger)], 4, notes=notes))
    assert events(source) == [
        (50, "S  1"),
        (100, "target"),
        (150, "target"),
        (200, "9"),
        (300, "1"),
    ]


def test_text_in_place_of_samples_is_refused(tmp_path):
    path = write_edf(tmp_path / "x.edf", SIGNALS, 4)
    path.write_bytes(path.read_bytes()[:768] + b"1.5 2.5\n" * 200)
    with pytest.raises(ReadError, match="text where its samples should be"):
        opened(path)


def test_nothing_of_the_patient_is_kept_or_quoted(tmp_path):
    path = write_edf(tmp_path / "x.edf", SIGNALS, 4, patient="MRN77 F 02-MAY-1951 Jane_Doe")
    path.write_bytes(path.read_bytes()[:-500])
    source = opened(path)
    assert codes(source) == ["truncated"]
    assert not any(word in repr(source) for word in ("MRN77", "1951", "Jane", "2010"))
    with pytest.raises(ReadError, match="damaged") as refusal:
        opened(edit(path, b"4       1       ", b"Jane_Doe1       "))
    assert "Jane" not in str(refusal.value)


@pytest.mark.parametrize(
    ("limit", "value"), [("max_channels", 1), ("max_hours", 0.001), ("max_recording_gb", 1e-6)]
)
def test_a_refusal_names_the_limits_variable(tmp_path, monkeypatch, limit, value):
    monkeypatch.setenv(f"EEGRET_{limit.upper()}", str(value))
    with pytest.raises(ReadError, match=f"EEGRET_{limit.upper()}"):
        eegret.read(write_edf(tmp_path / "x.edf", SIGNALS, 4))


def test_absurd_sizes_are_refused_from_the_header(tmp_path):
    path = write_edf(tmp_path / "x.edf", SIGNALS, 4)
    with pytest.raises(ReadError, match="MAX_HOURS"):
        opened(edit(path, b"4       1       2   ", b"999999991       2   "))
    with pytest.raises(ReadError, match="9,999 channels"):
        opened(edit(path, b"999999991       2   ", b"4       1       9999"))
    with pytest.raises(ReadError, match="MAX_HOURS"):
        opened(write_edf(path, SIGNALS, 4, stamps=[0, 1, 2, 10**9]))


@pytest.mark.parametrize(("unit_code", "uv"), [(4275, 1), (4274, 1e3), (4276, 1e-3)])
def test_gdf_has_its_units_events_and_breaks(tmp_path, unit_code, uv):
    source = opened(write_gdf(tmp_path / "x.dat", EEG, unit_code, [(50, 769), (200, 32766)]))
    np.testing.assert_allclose(signal_uv(source), EEG * uv)
    assert (source.format, events(source), source.marks.breaks) == ("GDF", [(50, "769")], {200})


def test_a_truncated_gdf_says_how_much_is_missing(tmp_path):
    path = write_gdf(tmp_path / "x.gdf", EEG)
    path.write_bytes(path.read_bytes()[:-500])
    np.testing.assert_allclose(signal_uv(opened(path)), EEG[:, :200])
    assert "states 4 s, but the file holds only 2 s" in opened(path).findings[0].message
