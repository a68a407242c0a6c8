"""Every public recording, against the list that comes with them."""

import csv
import re
from collections import Counter

import mne
import numpy as np
import pytest

import eegret
from eegret.errors import ReadError
from eegret.reading.sources import expand
from tests.pipeline.reading.written import opened

NO_SIGNAL = "SC4001EC-Hypnogram.edf"
NOT_EVENTS = re.compile(r"BAD_|boundary|New Segment|stim\[(?!Status)|\+1 kinds")
# Where the list, which follows MNE, is wrong or silent.
CORRECTED = {
    "edfPlusD.edf": {"seconds": 20},  # Its pauses count.
    "test.xdf": {"sfreq": 1000, "seconds": 9.52},
    "asalab_export_bv_2.vhdr": {
        "sfreq": 512,
        "seconds": 9.22,
        "events": {f"Stimulus/s1{i}": 4 for i in "012"},
    },
    "sub-01_ses-eeg_task-rest_eeg.vhdr": {"events": {"start_experiment": 1, "show_stimulus": 1}},
    # Two events of one name lie on one sample, and are merged.
    "test_raw_hdf5.set": {"events": {"1321": 2, "1120": 1, "1240": 1, "1322": 1}},
    "signal1.bin": {
        "events": {"SESS": 1, "bgin": 5} | dict.fromkeys(["CELL", "FIX+", "AM40", "ITI+"], 4)
    },
    # MNE joins the names of an epoch's events.
    "eeglab_data_epochs_ica.set": {"events": {"square": 82, "rt": 75}},
    "test_epochs_onefile.set": {"events": {"S255": 3, "S  8": 2, "S  9": 2}},
}


def listed(row):
    kinds = [
        kind for kind in row["events_as_mne_reads_them"].partition(": ")[2].split("; ") if kind
    ]
    counts = (kind.rsplit(" x", 1) for kind in kinds if not NOT_EVENTS.match(kind))
    return {
        "sfreq": float(row["sfreq"] or 0),
        "seconds": np.prod([float(part or 0) for part in row["seconds"].split(" epochs x ")]),
        "events": {name.removeprefix("stim[Status]="): int(count) for name, count in counts},
    }


def test_every_recording_has_its_rate_length_and_events(data_dir, subtests):
    with (data_dir / "files.tsv").open(encoding="utf-8") as file:
        rows = {data_dir / row["path"]: row for row in csv.DictReader(file, delimiter="\t")}
    sources = [path / "signal1.bin" if path.is_dir() else path for path in expand([data_dir]).main]
    assert {path for path, row in rows.items() if row["sfreq"]} <= set(sources)
    for path in sources:
        if path.name == NO_SIGNAL:
            with pytest.raises(ReadError, match="holds only annotations"):
                eegret.read(path)
            continue
        with subtests.test(path.name):
            expected = listed(rows[path]) | CORRECTED.get(path.name, {})
            timeline = eegret.read(path.parent if path.suffix == ".bin" else path).timeline
            assert timeline.sfreq == expected["sfreq"]
            assert timeline.seconds == pytest.approx(expected["seconds"], abs=0.0051)
            # The list shortens names to 40 characters.
            assert Counter(event.name[:40] for event in timeline.events) == expected["events"]


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("bdf/test.bdf", mne.io.read_raw_bdf),
        ("edf/test.edf", mne.io.read_raw_edf),
        ("brainvision/captrak/bv_dig_test.vhdr", mne.io.read_raw_brainvision),
        ("brainvision/eeguana/bv_export_bv_txt_bin_vector_16bit.vhdr", mne.io.read_raw_brainvision),
        ("brainvision/mne/testv2.vhdr", mne.io.read_raw_brainvision),
        ("brainvision/mne_testing/test_VAmp.ahdr", mne.io.read_raw_brainvision),
        ("eeglab/test_raw_2021.set", mne.io.read_raw_eeglab),
        ("eeglab/test_raw_h5.set", mne.io.read_raw_eeglab),
        ("eeglab/test_raw_hdf5.set", mne.io.read_raw_eeglab),
        ("eeglab/test_epochs_onefile.set", mne.read_epochs_eeglab),
        ("eeglab/eeglab_data_epochs_ica.set", mne.read_epochs_eeglab),
        ("egi/test_egi.raw", mne.io.read_raw_egi),
    ],
)
def test_samples_and_positions_are_mnes_where_mne_is_right(data_dir, name, read):
    source, theirs = (
        opened(data_dir / "formats" / name),
        read(data_dir / "formats" / name, verbose="error"),
    )
    rows = [row for row, channel in enumerate(source.channels) if channel.type == "eeg"]
    expected = theirs.get_data(rows, verbose="error")
    expected = np.hstack(expected) if source.epochs else expected
    np.testing.assert_allclose(source.samples(0, source.n_samples)[rows], expected, rtol=1e-6)
    for row in rows:
        if (position := source.channels[row].position) is not None:
            place = theirs.info["chs"][row]["loc"][:3]
            np.testing.assert_allclose(
                position / np.linalg.norm(position), place / np.linalg.norm(place), atol=1e-6
            )
