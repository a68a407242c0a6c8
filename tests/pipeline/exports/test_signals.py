from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pymatreader import read_mat

import eegret
from eegret.chain.components import FilterComponents, RemoveComponents
from eegret.errors import EegretError
from eegret.exports.ica import icas
from eegret.exports.signals import write_cleaned
from tests.planted import overrides_of

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

FORMATS = ["fif", "eeglab", "brainvision"]


@pytest.fixture(scope="module", params=["potentials", "density"])
def cleaned(request, erp_run, awkward_run):
    run = erp_run if request.param == "potentials" else awkward_run
    return eegret.clean(run, overrides_of("epoch 2 reject"))


def read_epochs(path, shape):
    if path.suffix == ".vhdr":  # MNE reads segments end to end.
        samples = mne.io.read_raw(path, verbose="error").get_data()
        return samples.reshape(shape[1], shape[0], shape[2]).swapaxes(0, 1)
    reader = mne.read_epochs if path.suffix == ".fif" else mne.read_epochs_eeglab
    return reader(path, verbose="error").get_data()


def assert_same_signal(found, expected, names, format):
    if format == "eeglab" and "STI" in names:  # MNE takes trigger codes for µV.
        found[..., names.index("STI"), :] *= 1e6
    scale = np.abs(expected).max(axis=-1, keepdims=True) + 1e-12
    assert_allclose(found / scale, expected / scale, atol=3e-7)


@pytest.mark.parametrize("format", FORMATS)
def test_the_continuous_signal_is_read_back_with_its_marks_and_positions(cleaned, tmp_path, format):
    path = write_cleaned(cleaned, tmp_path, format, "continuous", with_ica=False)[0]
    found, raw = mne.io.read_raw(path, verbose="error"), cleaned.raw
    assert (found.ch_names, found.info["sfreq"]) == (raw.ch_names, raw.info["sfreq"])
    assert_same_signal(found.get_data(), raw.get_data(), raw.ch_names, format)
    assert found.info["meas_date"] is None
    assert not found.info["subject_info"]
    if format != "brainvision":
        assert found.get_channel_types()[32:] == raw.get_channel_types()[32:]
    for ours, theirs in zip(raw.info["chs"][:32], found.info["chs"], strict=False):
        if format != "brainvision" or raw.get_channel_types()[0] == "eeg":
            assert_allclose(theirs["loc"][:3], ours["loc"][:3], atol=1e-6)

    for name in ("left", "BAD_rejected", "BAD_ACQ_SKIP"):
        ours, theirs = (
            [
                (a["onset"], a["duration"])
                for a in one.annotations
                if a["description"].endswith(name)
            ]
            for one in (raw, found)
        )
        shortest = 1 / 200 if (name, format) == ("left", "brainvision") else 0
        assert_allclose(theirs, [(at, max(s, shortest)) for at, s in ours], atol=1e-5)
    left_out = [np.isnan(one.get_data([0], reject_by_annotation="NaN")) for one in (found, raw)]
    assert left_out[1].any()
    assert_array_equal(*left_out)


@pytest.mark.parametrize("format", FORMATS)
def test_epochs_are_read_back_with_their_table(cleaned, tmp_path, format):
    path = write_cleaned(cleaned, tmp_path, format, "epochs", with_ica=False)[0]
    epochs, expected = cleaned.epochs, cleaned.epochs.get_data()
    assert_same_signal(read_epochs(path, expected.shape), expected, epochs.ch_names, format)

    conditions = epochs.metadata["condition"].tolist()
    if format == "eeglab":
        found = mne.read_epochs_eeglab(path, verbose="error")
        names = {code: name for name, code in found.event_id.items()}
        assert [names[code] for code in found.events[:, 2]] == conditions
        assert_allclose(found.times, epochs.times)
        assert_allclose(epochs.times[found.events[:, 0] % len(epochs.times)], 0, atol=1e-9)
    if format == "brainvision":
        notes = mne.read_annotations(path.with_suffix(".vmrk"))
        zeros = np.arange(len(epochs)) * len(epochs.times) / 200 - epochs.tmin
        assert_allclose(notes.onset[notes.description == "Time 0/"], zeros)
        assert [d[8:] for d in notes.description if d.startswith("Comment/")] == conditions
        assert f"SegmentDataPoints={len(epochs.times)}" in path.read_text(encoding="utf-8")

    table = pd.read_csv(tmp_path / "clean-epochs.csv").dropna(subset="place")
    assert_allclose(table[["epoch", "onset"]], epochs.metadata[["epoch", "onset"]])
    channels = pd.read_csv(tmp_path / "clean-channels.csv", index_col="channel")
    assert channels.loc["F7", ["rejected", "interpolated"]].tolist() == [1, 1]
    is_density = epochs.get_channel_types()[0] == "csd"
    assert channels.loc["Cz", "unit"].endswith("V/m²" if is_density else "V")


@pytest.mark.parametrize("format", FORMATS)
def test_eegret_finds_the_breaks_and_pauses_in_its_own_export(awkward_run, tmp_path, format):
    cleaned = eegret.clean(awkward_run).potentials
    path = write_cleaned(cleaned, tmp_path, format, "continuous", with_ica=False)[0]
    assert len(awkward_run.base.timeline.pieces()) == 3
    assert eegret.read(path).timeline.pieces() == awkward_run.base.timeline.pieces()


@pytest.mark.parametrize("format", FORMATS)
def test_resting_epochs_are_read_back(rest_run, tmp_path, format):
    cleaned = eegret.clean(rest_run)
    path = write_cleaned(cleaned, tmp_path, format, "epochs", with_ica=False)[0]
    expected = cleaned.epochs.get_data()
    assert_same_signal(read_epochs(path, expected.shape), expected, [], format)


def after_removal(cleaned):
    """Eegret's own signal just after it took the components out, and the rows not rejected."""
    chain = cleaned.run.chain
    place = next(n for n, op in enumerate(chain) if isinstance(op, RemoveComponents))
    signal = cleaned.replay(chain[: place + 1]).window(0, cleaned.run.base.timeline.n_samples)
    return signal, np.flatnonzero(~cleaned.rejected.channels)


@pytest.mark.parametrize("override", [(), ("channel Fp1 reject",), ("channel F7 keep",)])
@pytest.mark.parametrize("run_name", ["erp_run", "awkward_run"])
def test_the_ica_reproduces_the_removal_in_mne_and_by_its_matrices(
    request, tmp_path, run_name, override
):
    overrides = overrides_of("component ica1:0 reject", "component ica1:3 reject", *override)
    cleaned = eegret.clean(request.getfixturevalue(run_name), overrides)
    expected, good = after_removal(cleaned)
    write_cleaned(cleaned, tmp_path, "fif", "continuous")
    before = mne.io.read_raw(tmp_path / "clean-before-ica1-raw.fif", preload=True, verbose="error")
    assert np.abs(before.get_data()[good] - expected[good]).max() > 10e-6

    ica = mne.preprocessing.read_ica(tmp_path / "clean-ica1-ica.fif", verbose="error")
    assert ica.exclude == np.flatnonzero(cleaned.rejected.components["ica1"]).tolist()
    removed = ica.apply(before.copy(), verbose="error").get_data()
    assert_allclose(removed[good], expected[good], atol=1e-9)
    replay, estimator = cleaned.sources("ica1")
    sources = estimator @ replay.window(0, before.n_times)
    assert_allclose(ica.get_sources(before).get_data(), sources, atol=1e-3)

    stored = read_mat(tmp_path / "clean-ica1.mat")
    rows, rejected = [before.ch_names.index(n) for n in stored["channels"]], stored["rejected"] > 0
    x = before.get_data()
    x[rows] -= stored["mixing"][:, rejected] @ stored["unmixing"][rejected] @ x[rows]
    assert_allclose(x[good], expected[good], atol=1e-9)
    assert_allclose(ica.get_components(), stored["mixing"], atol=1e-12)


def test_eeglabs_fields_give_its_own_way_of_removing_components_the_same_result(erp_run, tmp_path):
    cleaned = eegret.clean(erp_run, overrides_of("component ica1:1 reject", "channel Cz reject"))
    expected, good = after_removal(cleaned)
    write_cleaned(cleaned, tmp_path, "eeglab", "continuous")
    eeg = read_mat(tmp_path / "clean-before-ica1-raw.set")["EEG"]
    data = (
        np.fromfile(tmp_path / eeg["data"], "<f4").reshape(-1, int(eeg["nbchan"])).T.astype(float)
    )
    rows, kept = eeg["icachansind"].astype(int) - 1, eeg["reject"]["gcompreject"] == 0
    data[rows] = eeg["icawinv"][:, kept] @ (eeg["icaweights"] @ eeg["icasphere"] @ data[rows])[kept]
    assert_allclose(data[good], 1e6 * expected[good], atol=1e-3)
    assert not read_mat(tmp_path / "clean-raw.set")["EEG"]["icaweights"].size


def test_the_ica_applies_to_exported_epochs_too(awkward_run, tmp_path):
    cleaned = eegret.clean(awkward_run, overrides_of("component ica1:0 reject"))
    write_cleaned(cleaned, tmp_path, "fif", "epochs")
    before = mne.read_epochs(tmp_path / "clean-before-ica1-epo.fif", verbose="error")
    ica = mne.preprocessing.read_ica(tmp_path / "clean-ica1-ica.fif", verbose="error")
    found = ica.apply(before, on_baseline="ignore", verbose="error").get_data()
    assert_allclose(found, cleaned.potentials.epochs.get_data(), atol=1e-9)


def test_the_note_says_when_eegret_took_out_only_part_of_a_component(erp_run, tmp_path):
    partial = FilterComponents(decomposition="ica1", cutoff_hz=10, transition_hz=4)
    chain = tuple(partial if isinstance(op, RemoveComponents) else op for op in erp_run.chain)
    for run, words in ((erp_run, "what Eegret did"), (replace(erp_run, chain=chain), "differs")):
        write_cleaned(eegret.clean(run), tmp_path, "brainvision", "epochs")
        assert words in " ".join((tmp_path / "clean-ica1.txt").read_text().split())


def test_mne_gets_no_ica_that_it_would_apply_wrongly(erp_run, tmp_path):
    """The second removal meets a signal from which the first has taken a dimension."""
    both = dict.fromkeys(("ica1", "ica2"), erp_run.decompositions["ica1"])
    chain = (*erp_run.chain[:-1], RemoveComponents(decomposition="ica2"), erp_run.chain[-1])
    run = replace(erp_run, decompositions=both, chain=chain)
    cleaned = eegret.clean(run, overrides_of("component ica1:0 reject"))
    assert [ica.is_invertible for ica in icas(cleaned)] == [True, False]
    names = {path.name for path in write_cleaned(cleaned, tmp_path, "fif", "epochs")}
    assert names == {path.name for path in tmp_path.iterdir()}
    assert {"clean-ica1-ica.fif", "clean-ica2.mat"} <= names
    assert "clean-ica2-ica.fif" not in names


def test_what_cannot_be_written_is_refused_and_leaves_nothing(erp_run, tmp_path):
    none = overrides_of(*(f"epoch {n} reject" for n in range(len(erp_run.base.epochs))))
    with pytest.raises(EegretError, match="Every epoch is rejected"):
        write_cleaned(eegret.clean(erp_run, none), tmp_path, "eeglab", "epochs")
    late = erp_run.base.epochs.model_copy(update={"offset": 10, "baseline": None})
    run = replace(erp_run, base=replace(erp_run.base, epochs=late))
    with pytest.raises(EegretError, match="do not include their event"):
        write_cleaned(eegret.clean(run), tmp_path, "brainvision", "epochs")
    assert not list(tmp_path.iterdir())
