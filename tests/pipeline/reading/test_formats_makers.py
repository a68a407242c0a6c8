import gzip
import shutil

import numpy as np
import pytest

from eegret.errors import ReadError
from eegret.reading.formats.companions import source_files
from tests.pipeline.reading.written import (
    codes,
    edit,
    events,
    gaps,
    opened,
    signal_uv,
    wander,
    write_egi,
    write_neuroscan,
    write_xdf,
)

EEG = wander(4, 1000)


def copied(folder, destination):
    return shutil.copytree(folder, destination / folder.name, copy_function=shutil.copyfile)


def test_egis_integers_are_scaled_and_a_long_event_counts_once(tmp_path):
    switch = np.zeros(1000, int)
    switch[[0, 100, 101, 102, 500]] = 1
    path = write_egi(tmp_path / "x.raw", EEG, {"DIN1": switch, "epoc": np.arange(1000) % 600 == 0})
    source = opened(path)
    np.testing.assert_allclose(signal_uv(source), EEG)
    assert events(source) == [(0, "DIN1"), (100, "DIN1"), (500, "DIN1")]
    assert source.marks.breaks == {600}
    path.write_bytes(path.read_bytes()[: -12 * 400])
    assert "states 10 s, but the file holds only 6 s" in opened(path).findings[0].message


def test_an_mffs_pauses_are_gaps_and_nothing_is_printed(data_dir, tmp_path, capsys):
    folder = copied(data_dir / "formats/egi/test_egi_multiepoch_paused.mff", tmp_path)
    source = opened(folder := folder.rename(tmp_path / "x.MFF"))
    assert gaps(source) == [(326, 443), (2165, 3074)]  # The times in its epochs.xml, at 250 Hz.
    assert source.samples(326, 444).any(axis=0).tolist() == [*[False] * 117, True]
    assert capsys.readouterr().out == ""
    assert folder / "Contents/PkgInfo" in source_files(folder)
    edit(folder / "epochs.xml", b"18096000", b"28096000")
    with pytest.raises(ReadError, match=r"states 23\.992 s, but its signal holds only about 14 s"):
        opened(folder)
    edit(folder / "epochs.xml", b"28096000", b"280960000000000")
    with pytest.raises(ReadError, match="MAX_HOURS"):
        opened(folder)


@pytest.mark.parametrize(("width", "step"), [(2, 2), (2, 200), (4, 2), (4, 100_000)])
@pytest.mark.parametrize("n_stated", [0, 500, 1000, 2000])
def test_neuroscans_width_comes_from_the_signal_whatever_the_header_states(
    tmp_path, width, step, n_stated
):
    values, marks = wander(4, 1000, step), [(301, 7, 0), (600, 0, 0xE)]
    source = opened(
        write_neuroscan(tmp_path / "x.cnt", values, width, n_stated=n_stated, marks=marks)
    )
    np.testing.assert_allclose(signal_uv(source), values, rtol=1e-6)
    assert (events(source)[0], source.marks.breaks) == ((300, "7"), {600})
    assert not any(channel.bad or channel.position for channel in source.channels)


def test_neuroscan_with_no_evidence_of_its_width_is_refused(tmp_path):
    with pytest.raises(ReadError, match="16 or 32 bits"):
        opened(write_neuroscan(tmp_path / "x.cnt", 0 * EEG, 2))


def test_ants_segments_have_a_break_between_and_a_cut_file_is_refused(data_dir, tmp_path):
    path = copied(data_dir / "formats/cnt_ant", tmp_path) / "test_CA_208_amp_disconnection.cnt"
    assert (opened(path).marks.breaks, opened(path).reference) == ({6075}, "CPz")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(ReadError, match="only 50%"):
        opened(path)


def test_a_file_that_crashes_ants_library_is_refused(data_dir, tmp_path):
    path = copied(data_dir / "formats/cnt_ant", tmp_path) / "test-user-annotation.cnt"
    path.write_bytes(path.read_bytes()[:-3000] + b"\xff" * 3000)
    with pytest.raises(ReadError, match="begins like ANT, but it is damaged"):
        opened(path)


def test_curry_has_the_nose_forward_and_reads_a_cut_file_in_any_letter_case(data_dir, tmp_path):
    for file in (data_dir / "formats/curry").glob("Ref*"):
        shutil.copyfile(file, tmp_path / f"x{file.suffix.upper()}")
    whole = opened(path := tmp_path / "x.DAT")
    expected = whole.samples(0, 1000)
    x, y, _ = whole.channels[0].position
    assert (whole.channels[0].label, x < 0, y > 0) == ("FP1", True, True)
    path.write_bytes(path.read_bytes()[: 4 * 6 * 1000])
    assert (opened(path).n_samples, codes(opened(path))) == (1000, ["truncated"])
    np.testing.assert_array_equal(opened(path).samples(0, 1000), expected)


def test_currys_epochs_are_read_as_epochs(data_dir, tmp_path):
    for file in (data_dir / "formats/curry").glob("test*.[dr]*"):
        shutil.copyfile(file, tmp_path / f"x{file.suffix}")
    expected, header = signal_uv(opened(tmp_path / "x.dat")), tmp_path / "x.dap"
    edit(header, b"=  5000", b"= 2500")
    edit(header, b"NumTrials            =  1", b"NumTrials = 2")
    edit(header, b"TriggerOffsetUsec    =  0", b"TriggerOffsetUsec = -200000")
    header.write_bytes(
        header.read_bytes() + b"EPOCH_LABELS START_LIST\na\nb\nEPOCH_LABELS END_LIST\n"
        b"EPOCH_INFORMATION START_LIST\n1 1 1 1 0 0 0\n1 1 2 1 0 0 0\nEPOCH_INFORMATION END_LIST\n"
    )
    source = opened(tmp_path / "x.dat")
    assert (source.epochs.offset, source.epochs.conditions) == (-100, ("a", "b"))
    np.testing.assert_allclose(signal_uv(source), expected)


def test_nihon_kohden_needs_no_patient_file_and_no_letter_case(data_dir, tmp_path):
    for file in (data_dir / "formats/nihon_kohden").iterdir():
        shutil.copyfile(file, tmp_path / file.name.lower())
    path = tmp_path / "mb0400fu.eeg"
    assert [file.suffix for file in source_files(path)] == [".eeg", ".21e", ".log"]
    assert (opened(path).channels[0].label, len(events(opened(path)))) == ("Fp2", 2)
    (tmp_path / "mb0400fu.21e").unlink()
    path.write_bytes(path.read_bytes()[: -2 * 26 * 1000])
    source = opened(path)
    assert (source.n_samples, codes(source)) == (4800, ["truncated", "companion_missing"])
    assert {channel.label: channel.type for channel in source.channels}["CZ"] == "eeg"


@pytest.mark.parametrize("jitter_s", [0, 0.003])
def test_xdf_has_dropouts_as_gaps_and_markers_by_their_stamps(tmp_path, jitter_s):
    stamps = 500 + np.r_[0:400, 430:1030] / 100
    stamps += np.random.default_rng(0).uniform(-jitter_s, jitter_s, 1000)
    markers = [(499, "before"), (501, "go"), (508.5, "stop")]
    source = opened(write_xdf(tmp_path / "x.xdf", EEG, stamps, markers, marker_offset_s=77))
    assert (source.n_samples, gaps(source)) == (1030, [(400, 430)])
    assert (events(source), codes(source)) == ([(100, "go"), (850, "stop")], ["events_outside"])
    np.testing.assert_allclose(signal_uv(source)[:, 430:], EEG[:, 400:])
    assert "Jane" not in repr(source)


def test_a_late_batch_that_catches_up_is_no_dropout(tmp_path):
    stamps = np.arange(1000) / 100
    stamps[300:450] = stamps[450]
    assert gaps(opened(write_xdf(tmp_path / "x.xdf", EEG, stamps))) == []


def test_xdf_may_be_gzipped_and_cut_short(tmp_path):
    path = write_xdf(tmp_path / "x.xdfz", EEG, np.arange(1000) / 100)
    path.write_bytes(gzip.compress(path.read_bytes()[:-100]))
    assert (opened(path).n_samples, codes(opened(path))) == (900, ["truncated"])
    with pytest.raises(ReadError, match="MAX_RECORDING_GB"):
        opened(path, max_recording_gb=2 * path.stat().st_size / 1e9)
