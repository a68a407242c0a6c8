import re

import numpy as np
import pytest

from eegret.errors import ReadError
from eegret.reading.opened import StoredEpochs
from tests.pipeline.reading.written import (
    codes,
    edit,
    events,
    opened,
    signal_uv,
    wander,
    write_brainvision,
)

EEG = wander(3, 400)
MARKERS = [("New Segment", "", 0), ("Stimulus", "S  1", 30), ("New Segment", "", 200)]


@pytest.fixture
def header(tmp_path):
    return write_brainvision(tmp_path / "x.vhdr", EEG, markers=MARKERS)


def test_a_new_segment_is_a_break(header):
    assert (events(opened(header)), opened(header).marks.breaks) == ([(30, "Stimulus/S  1")], {200})


def test_labels_may_repeat(tmp_path):
    source = opened(write_brainvision(tmp_path / "x.vhdr", EEG, labels=["Cz", "EOG", "EOG"]))
    assert [channel.label for channel in source.channels] == ["Cz", "EOG", "EOG"]
    np.testing.assert_allclose(signal_uv(source), EEG)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: text.encode("utf-16"),
        lambda text: re.sub("=(.*)", r'="\1"', text).encode(),
        lambda text: ("Pilot 3\n\n" + text.replace("=", " = ").replace("\n", "  \n\n")).encode(),
        lambda text: text.replace("0.5", "0,5").replace("µ", "μ").encode(),
        lambda text: (
            text.replace("Infos", "INFOS").replace("Mk", "MK").replace("INT", "int").encode()
        ),
    ],
)
def test_the_text_files_may_be_saved_in_any_way(header, save):
    for file in (header, header.with_suffix(".vmrk")):
        file.write_bytes(save(file.read_text(encoding="utf-8")))
    source = opened(header.rename(header.with_suffix(".VHDR")))
    np.testing.assert_allclose(signal_uv(source), EEG)
    assert (events(source), codes(source)) == ([(30, "Stimulus/S  1")], [])


@pytest.mark.parametrize("by_channel", [False, True])
def test_samples_may_be_text_where_the_header_says_so(tmp_path, by_channel):
    header = write_brainvision(tmp_path / "x.vhdr", EEG, by_channel=by_channel)
    np.savetxt(tmp_path / "x.eeg", 2 * (EEG if by_channel else EEG.T), "%.1f", "\t")
    with pytest.raises(ReadError, match="text where its samples should be"):
        opened(header)
    np.testing.assert_allclose(signal_uv(opened(edit(header, b"BINARY", b"ASCII"))), EEG)


def test_a_segmented_export_is_read_as_epochs(tmp_path):
    markers = [("Time 0", "", at) for at in (20, 120, 220, 320)]
    markers += [("Stimulus", name, at) for name, at in [("a", 20), ("b", 120), ("a", 320)]]
    common = "SegmentationType=MARKERBASED\nSegmentDataPoints=100\n"
    source = opened(write_brainvision(tmp_path / "x.vhdr", EEG, markers=markers, common=common))
    conditions = ("Stimulus/a", "Stimulus/b", "Time 0/", "Stimulus/a")
    assert source.epochs == StoredEpochs(-20, 100, conditions)
    assert source.marks.breaks == {100, 200, 300}


def test_missing_samples_are_told_by_the_header_or_else_by_the_markers(tmp_path):
    late = [("Stimulus", "S  1", 349)]
    header = write_brainvision(tmp_path / "x.vhdr", EEG[:, :100], markers=late)
    assert "1 event, up to 2.5 s outside" in opened(header).findings[0].message
    write_brainvision(header, EEG[:, :100], common="DataPoints=400\n")
    assert "states 4 s, but the file holds only 1 s" in opened(header).findings[0].message


def test_a_truncated_file_stored_by_channel_is_refused_rather_than_mixed_up(tmp_path):
    header = write_brainvision(tmp_path / "x.vhdr", EEG, by_channel=True, common="DataPoints=400\n")
    (tmp_path / "x.eeg").write_bytes((tmp_path / "x.eeg").read_bytes()[:1200])
    with pytest.raises(ReadError, match="holds 2 s of 4 s"):
        opened(header)


def test_a_header_that_names_another_recordings_data_is_warned_of(header):
    other = header.with_name("y.vhdr")
    other.write_bytes(header.read_bytes())
    assert {(f.code, f.level) for f in opened(other).findings} == {("companion_shared", "warning")}


def test_a_link_never_leads_out_of_the_folder(header, tmp_path):
    (upload := tmp_path / "upload").mkdir()
    write_brainvision(upload / "x.vhdr", EEG)
    (upload / "x.eeg").unlink()
    (upload / "x.eeg").symlink_to(tmp_path / "x.eeg")
    with pytest.raises(ReadError, match="link that leads out"):
        opened(upload / "x.vhdr")


def test_datalads_links_into_its_own_store_are_followed(header, tmp_path):
    for index, file in enumerate(sorted(tmp_path.iterdir())):
        (store := tmp_path / f".git/annex/objects/{index}").mkdir(parents=True)
        file.symlink_to(file.rename(store / "key"))
    np.testing.assert_allclose(signal_uv(opened(header)), EEG)


def test_an_absurd_count_of_channels_is_refused(header):
    with pytest.raises(ReadError, match="MAX_CHANNELS"):
        opened(edit(header, b"Channels=3", b"Channels=3000000000"))
