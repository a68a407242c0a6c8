import shutil

import mne
import numpy as np
import pytest

import eegret
from eegret.errors import NeedsInputError, ReadError
from eegret.reading.formats.companions import source_files
from tests.planted import make_raw

NAMES = {"EDF": "x.edf", "BDF": "x.bdf", "BrainVision": "x.vhdr", "EEGLAB": "x.set", "FIF": "x.fif"}


@pytest.fixture(scope="module")
def raw():
    return make_raw(seconds=10, events=True)


def saved(raw, path):
    if path.suffix == ".fif":
        raw.save(path, verbose="error")
    else:
        raw.export(path, verbose="error")
    return path


def codes(recording):
    return [finding.code for finding in recording.findings]


@pytest.mark.parametrize(("format", "name"), NAMES.items())
def test_every_format_gives_the_same_recording(raw, tmp_path, format, name):
    recording = eegret.read(saved(raw, tmp_path / name))
    assert (recording.format, recording.line_freq) == (format, 50)
    assert recording.layout.names == raw.ch_names
    assert [channel.type for channel in recording.layout.channels] == raw.get_channel_types()
    assert [event.sample for event in recording.timeline.events] == list(range(200, 1800, 300))
    np.testing.assert_allclose(recording.read(150, 1900), raw.get_data()[:, 150:1900], atol=1e-8)
    directions = [r.layout.directions[:32] for r in (recording, eegret.read(raw))]
    assert np.vecdot(*directions).min() > np.cos(np.radians(20))


def test_a_format_is_known_by_its_bytes(raw, tmp_path):
    saved(raw, tmp_path / "x.bdf").rename(tmp_path / "x.EDF")
    assert eegret.read(tmp_path / "x.EDF").format == "BDF"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", b"Dear all,\nthe data follow.", "a.edf is not an EEG recording.*plain text"),
        ("a.bdf", b"%PDF-1.7\n\0", "a PDF document"),
        ("a.set", b"<!DOCTYPE html><title>404</title>", "a web page"),
        ("a.fif", bytes(range(256)), "first bytes fit no format"),
        ("a.vhdr", b"", "a.vhdr is empty"),
        ("a.eeg", bytes(range(256)), r"belongs to a \.vhdr file"),
        ("a.edf", b"0       and then nothing", "begins like EDF, but it is damaged"),
    ],
)
def test_a_file_that_is_not_eeg_is_refused_with_the_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ReadError, match=cause):
        eegret.read(tmp_path / name)


def test_a_truncated_edf_says_how_much_is_missing(raw, tmp_path):
    path = saved(raw, tmp_path / "x.edf")
    path.write_bytes(path.read_bytes()[:-20_000])
    (finding,) = [f for f in eegret.read(path).findings if f.code == "truncated"]
    assert "states 10 s, but the file holds only 8 s" in finding.message


def test_a_blank_edf_unit_holds_the_recording(raw, tmp_path):
    path = saved(raw, tmp_path / "x.edf")
    path.write_bytes(path.read_bytes().replace(b"uV      ", b"        "))
    with pytest.raises(NeedsInputError) as held:
        eegret.run(eegret.read(path))
    assert held.value.code == "implausible_scale"


def test_a_renamed_header_reads_its_own_data_not_that_of_the_old_name(raw, tmp_path):
    saved(raw, tmp_path / "a.vhdr")
    for ending in (".vhdr", ".eeg", ".vmrk"):
        (tmp_path / f"a{ending}").rename(
            tmp_path / f"b{ending.upper() if ending == '.eeg' else ending}"
        )
    saved(make_raw(seed=9, seconds=5), tmp_path / "a.vhdr")
    recording = eegret.read(tmp_path / "b.vhdr")
    np.testing.assert_allclose(recording.read(0, 2000), raw.get_data(), atol=1e-10)
    assert "companion_renamed" in codes(recording)
    assert [file.name for file in source_files(tmp_path / "b.vhdr")] == [
        "b.vhdr",
        "b.EEG",
        "b.vmrk",
    ]


def test_a_header_never_leads_out_of_its_folder(raw, tmp_path):
    text = saved(raw, tmp_path / "a.vhdr").read_text().replace("File=", "File=../")
    (tmp_path / "upload").mkdir()
    (tmp_path / "upload/a.vhdr").write_text(text)
    with pytest.raises(ReadError, match=r"a\.vhdr refers to a\.eeg, which is not with it"):
        eegret.read(tmp_path / "upload/a.vhdr")


def test_eeglabs_data_file_is_checked_against_its_header(data_dir, tmp_path):
    for ending in (".set", ".fdt"):
        shutil.copyfile(
            data_dir / f"recordings/eeglab/eeglab_data{ending}", tmp_path / f"x{ending}"
        )
    samples = (tmp_path / "x.fdt").read_bytes()
    (tmp_path / "x.fdt").write_bytes(samples[: 4 * 32 * 1280])
    recording = eegret.read(tmp_path / "x.set")
    assert (recording.timeline.seconds, "truncated" in codes(recording)) == (10, True)
    (tmp_path / "x.fdt").write_bytes(samples * 2)
    with pytest.raises(ReadError, match="belong together"):
        eegret.read(tmp_path / "x.set")


def test_real_recordings_get_names_types_mains_and_padding(data_dir):
    physionet = eegret.read(data_dir / "recordings/physionet/S001R01.edf")
    assert physionet.layout.names[:4] == ["FC5", "FC3", "FC1", "FCz"]
    assert (len(physionet.layout.scalp), physionet.line_freq) == (64, 60)
    assert physionet.timeline.pieces() == [(0, round(60.2 * 160))]
    sample = eegret.read(data_dir / "recordings/eeglab/eeglab_data.set")
    assert [sample.layout.names[row] for row in sample.layout.eog] == ["EOG1", "EOG2"]
    assert sum(event.name == "square" for event in sample.timeline.events) == 80


@pytest.mark.parametrize(
    ("name", "expected"),
    [("Newtest17-256.bdf", {"255"}), ("test_bdf_stim_channel.bdf", set("124"))],
)
def test_biosemi_triggers_are_mnes(data_dir, name, expected):
    path = data_dir / "formats/bdf" / name
    found = mne.find_events(mne.io.read_raw_bdf(path, verbose="error"), verbose="error")
    events = eegret.read(path).timeline.events
    assert [event.sample for event in events] == found[:, 0].tolist()
    assert {event.name for event in events} == expected
