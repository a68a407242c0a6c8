import h5py
import mne
import numpy as np
import pytest
from scipy.io import savemat

from eegret.errors import ReadError
from eegret.reading.formats.companions import source_files
from eegret.reading.opened import StoredEpochs
from eegret.reading.sources import expand
from tests.pipeline.reading.written import codes, edit, events, gaps, opened, signal_uv, wander

EEG = wander(3, 400)


def write_set(path, data="x.fdt", marks=(), **fields):
    event = np.array([(kind, at + 1) for at, kind in marks], [("type", "O"), ("latency", "O")])
    sizes = {"nbchan": 3, "pnts": 400, "trials": 1, "srate": 100, "xmin": 0}
    savemat(path, {"EEG": sizes | {"data": data, "event": event} | fields}, appendmat=False)
    return path


def write_fdt(path, values=EEG):
    values.T.astype("<f4").tofile(path)


def as_raw(values, kinds="eeg"):
    return mne.io.RawArray(values / 1e6, mne.create_info(len(values), 100, kinds), verbose="error")


def write_split(path, **options):
    values = wander(3, 40_000)
    as_raw(values).save(path, split_size=2**20 + 200_000, verbose="error", **options)
    return values


def test_a_boundary_is_a_break_and_a_numeric_type_is_a_name(tmp_path):
    marks = [(50, 12.0), (199.5, "boundary"), (299.5, -99.0)]
    source = opened(write_set(tmp_path / "x.set", EEG, marks))
    assert (events(source), source.marks.breaks) == ([(50, "12")], {200, 300})


@pytest.mark.parametrize(("stated", "present"), [("x.fdt", "X.FDT"), ("old.fdt", "x.Fdt")])
def test_an_fdt_is_found_when_renamed_or_in_other_letters(tmp_path, stated, present):
    write_fdt(tmp_path / present)
    np.testing.assert_allclose(signal_uv(opened(write_set(tmp_path / "x.set", stated))), EEG)


@pytest.mark.parametrize("shape", [{}, {"pnts": 100, "trials": 4}])
def test_a_set_never_leads_out_of_its_folder(tmp_path, shape):
    write_fdt(tmp_path / "x.fdt")
    (tmp_path / "upload").mkdir()
    for stated in ("../x.fdt", str(tmp_path / "x.fdt")):
        with pytest.raises(ReadError, match="which is not with it"):
            opened(write_set(tmp_path / "upload/x.set", stated, **shape))


def test_a_matlab_73_file_never_leads_to_another(tmp_path):
    with h5py.File(tmp_path / "x.set", "w", userblock_size=512) as file:
        file["data"] = h5py.ExternalLink(tmp_path / "other.h5", "data")
    with (tmp_path / "x.set").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    with pytest.raises(ReadError, match="refers to other files"):
        opened(tmp_path / "x.set")


def test_an_epochs_condition_is_the_event_at_time_zero_not_its_first(tmp_path):
    marks = [(5, "cue"), (20, "a"), (120, "b"), (150, "press"), (220, "a")]
    cube = EEG.reshape(3, 4, 100).transpose(0, 2, 1)
    source = opened(write_set(tmp_path / "x.set", cube, marks, pnts=100, trials=4, xmin=-0.2))
    assert source.epochs == StoredEpochs(-20, 100, ("a", "b", "a", "epoch"))
    np.testing.assert_allclose(signal_uv(source), EEG)


def test_a_set_that_claims_absurd_sizes_is_refused(tmp_path):
    with pytest.raises(ReadError, match="MAX_HOURS"):
        opened(write_set(tmp_path / "x.set", pnts=1e12))


@pytest.mark.parametrize(("saved", "given"), [("x.fif", "x.dat"), ("x.fif.gz", "X.FIF.GZ")])
def test_fif_is_read_whatever_its_ending(tmp_path, saved, given):
    as_raw(EEG).save(tmp_path / saved, verbose="error")
    source = opened((tmp_path / saved).rename(tmp_path / given))
    np.testing.assert_allclose(signal_uv(source), EEG, atol=1e-4)


def test_fif_epochs_are_read_as_epochs_whatever_their_name(tmp_path):
    marks = np.array([[120, 0, 2], [220, 0, 1]])
    epochs = mne.Epochs(as_raw(EEG), marks, {"a": 1, "b": 2}, -0.2, 0.29, None, verbose="error")
    epochs.save(tmp_path / "x.fif", verbose="error")
    source = opened(tmp_path / "x.fif")
    assert source.epochs == StoredEpochs(-20, 50, ("b", "a"))
    assert (events(source), source.marks.breaks) == ([(20, "b"), (70, "a")], {50})
    expected = np.hstack([EEG[:, 140:150], EEG[:, 200:210]])
    np.testing.assert_allclose(1e6 * source.samples(40, 60), expected, atol=1e-4)


def test_a_skip_in_a_fif_is_a_gap(tmp_path):
    raw = as_raw(EEG).set_annotations(mne.Annotations([1], [1], ["BAD_ACQ_SKIP"]))
    raw.save(tmp_path / "x.fif", verbose="error")
    assert set(gaps(opened(tmp_path / "x.fif"))) == {(100, 200)}


def test_a_truncated_fif_is_read_as_far_as_it_is_whole(tmp_path):
    as_raw(EEG).save(path := tmp_path / "x.fif", verbose="error")
    path.write_bytes(path.read_bytes()[:-1500])
    np.testing.assert_allclose(signal_uv(opened(path)), EEG[:, :200], atol=1e-4)
    assert codes(opened(path)) == ["truncated"]


@pytest.mark.parametrize(
    ("name", "naming"), [("a.fif", "neuromag"), ("a.fif.gz", "neuromag"), ("a_eeg.fif", "bids")]
)
def test_a_split_fif_is_one_source(tmp_path, name, naming):
    values = write_split(tmp_path / name, split_naming=naming)
    found = expand([tmp_path])
    (first,), parts = found.main, sorted(tmp_path.iterdir())
    assert (len(parts) > 2, sorted(source_files(first)), found.ignored) == (True, parts, [])
    np.testing.assert_allclose(signal_uv(opened(first)), values, atol=1e-3)


def test_an_unrelated_file_with_a_parts_name_is_a_source_of_its_own(tmp_path):
    for name in ("rec.fif", "rec-1.fif"):
        as_raw(EEG).save(tmp_path / name, verbose="error")
    assert [file.name for file in expand([tmp_path]).main] == ["rec-1.fif", "rec.fif"]


def test_renamed_parts_are_found_and_a_missing_one_is_named(tmp_path):
    write_split(tmp_path / "a.fif")
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_name("b" + file.name[1:]))
    assert opened(tmp_path / "b.fif").n_samples == 40_000
    assert "later_part" in codes(opened(tmp_path / "b-2.fif"))
    (tmp_path / "b-1.fif").unlink()
    with pytest.raises(ReadError, match=r"continues in a-1\.fif, which is not with it"):
        opened(tmp_path / "b.fif")


def test_a_split_fif_never_leads_out_of_its_folder(tmp_path):
    write_split(tmp_path / "abcd.fif")
    (tmp_path / "upload").mkdir()
    (tmp_path / "abcd-1.fif").rename(tmp_path / "d-1.fif")
    first = edit((tmp_path / "abcd.fif").rename(tmp_path / "upload/x.fif"), b"abcd-1", b"../d-1")
    with pytest.raises(ReadError, match="continues in another folder"):
        opened(first)
