"""However a header, sidecar or archive is damaged, the result is a reading or a clear error."""

import shutil
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from eegret.errors import EegretError
from eegret.limits import Limits
from eegret.reading.archives import unpack
from eegret.reading.formats.ant import later_lengths
from eegret.reading.formats.companions import source_files
from tests.pipeline.reading import written

EEG = written.wander(3, 300)
WORDS = [b"0", b"-1", b"99999999", b"1e308", b"nan", b"\0\0\0\0", b"\xff\xff\xff\x7f", b"\xff" * 4]
WORDS += [b"\n", b",", b"\t", b'"', b"=", b"../", b"[", b" "]
CHANGES = st.lists(
    st.tuples(
        st.sampled_from(["cut", "overwrite", "overwrite", "overwrite", "insert"]),
        st.integers(0, 2**32).map(lambda seed: np.random.default_rng(seed).random()),
        st.sampled_from(WORDS) | st.binary(min_size=1, max_size=4),
    ),
    min_size=1,
    max_size=3,
)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)
HEADER_BYTES = 1600
BIDS = "bids/sub-01/ses-a/eeg/sub-01_ses-a_"
CURRY = "curry/test_bdf_stim_channel Curry 7"
MFF = "egi/test_egi_multiepoch_paused.mff"
MAIN_OF = {
    **{f"x.{end}": f"x.{end}" for end in ("edf", "bdf", "gdf", "vhdr", "set", "fif", "fif.gz")},
    **{f"x.{end}": f"x.{end}" for end in ("raw", "cnt", "xdf")},
    "x.vmrk": "x.vhdr",
    **{
        BIDS + end: f"{BIDS}task-odd_eeg.edf"
        for end in (
            *("task-odd_eeg.json", "task-odd_channels.tsv", "task-odd_events.tsv"),
            *("space-CTF_electrodes.tsv", "space-CTF_coordsystem.json"),
        )
    },
    f"{CURRY}.dap": f"{CURRY}.dat",
    f"{MFF}/epochs.xml": MFF,
    "nihon_kohden/MB0400FU.21E": "nihon_kohden/MB0400FU.EEG",
}


def damaged(content, changes):
    for kind, share, new in changes:
        at = int(share * (len(content) if kind == "cut" else min(len(content), HEADER_BYTES)))
        after = {
            "cut": b"",
            "overwrite": new + content[at + len(new) :],
            "insert": new + content[at:],
        }
        content = content[:at] + after[kind]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory, data_dir):
    folder = tmp_path_factory.mktemp("sound")
    signals = [("Cz", EEG[0]), ("Resp", EEG[1, :30]), ("Status", EEG[2] > 0)]
    written.write_edf(folder / "x.edf", signals, 3, stamps=[0, 1, 5], notes=[(1, "go")])
    written.write_edf(folder / "x.bdf", signals, 3)
    written.write_gdf(folder / "x.gdf", EEG, marks=[(5, 1)])
    segments = "SegmentationType=MARKERBASED\nSegmentDataPoints=100\n"
    markers = [("Time 0", "", 5), ("Stimulus", "S  1", 105)]
    written.write_brainvision(folder / "x.vhdr", EEG, markers=markers, common=segments)
    sizes = {"nbchan": 3, "pnts": 100, "trials": 3, "srate": 100.0, "xmin": -0.1}
    savemat(folder / "x.set", sizes | {"data": "x.fdt"}, appendmat=False, do_compression=True)
    EEG.astype("<f4").tofile(folder / "x.fdt")
    for name in ("x.fif", "x.fif.gz"):
        raw = mne.io.RawArray(EEG / 1e6, mne.create_info(3, 100, "eeg"), verbose="error")
        raw.save(folder / name, verbose="error")
    written.write_egi(folder / "x.raw", EEG, {"DIN1": EEG[0] > 0})
    written.write_neuroscan(folder / "x.cnt", EEG, 2, marks=[(5, 1, 0)])
    written.write_xdf(folder / "x.xdf", EEG, np.arange(300) / 100, [(1, "go")])
    written.write_bids(folder / "bids")
    for name in ("curry", "egi", "nihon_kohden"):
        shutil.copytree(data_dir / "formats" / name, folder / name, copy_function=shutil.copyfile)
    assert all(written.opened(folder / main).n_samples for main in set(MAIN_OF.values()))
    return folder


@pytest.mark.parametrize("name", MAIN_OF)
@seeded
@given(changes=CHANGES)
@pytest.mark.slow
def test_a_damaged_file_is_read_or_clearly_refused(folder, name, changes):
    file, main = folder / name, folder / MAIN_OF[name]
    sound = file.read_bytes()
    file.write_bytes(damaged(sound, changes))
    try:
        assert source_files(main)
        with suppress(EegretError), np.errstate(all="ignore"):
            source = written.opened(main)
            n = min(source.n_samples, 500)
            assert source.samples(0, n).shape == (len(source.channels), n)
            assert all(0 <= event.sample < source.n_samples for event in source.marks.events)
    finally:
        file.write_bytes(sound)


@settings(seeded, max_examples=200)
@given(changes=CHANGES)
def test_a_damaged_archive_is_unpacked_whole_or_not_at_all(changes):
    with tempfile.TemporaryDirectory() as scratch:
        archive, out = Path(scratch, "a.zip"), Path(scratch, "out")
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
            for name in ("d/a.edf", "d/b.edf"):
                zipped.writestr(zipfile.ZipInfo(name), bytes(range(40)), zipfile.ZIP_DEFLATED)
        archive.write_bytes(damaged(archive.read_bytes(), changes))
        try:
            members = unpack(archive, out, Limits())
        except EegretError:
            members = []
            assert not out.exists()
        files = {file for file in Path(scratch).rglob("*") if file.is_file()}
        assert files == {archive, *(out / member for member in members)}


@seeded
@given(changes=CHANGES)
def test_a_damaged_list_of_ants_segments_is_read_or_clearly_refused(folder, changes):
    (folder / "x.seg").write_bytes(
        damaged(b"NumberSegments= 2\r\n4.5e+004 2.7e-001 349\r\n", changes)
    )
    with suppress(EegretError):
        assert len(later_lengths(folder / "x.seg")) <= 1
