"""mne-icalabel's own features are the oracle."""

import os

import mne
import numpy as np
import pytest

from eegret.numerics.iclabel import iclabel_probabilities
from tests.planted import make_raw

pytestmark = pytest.mark.filterwarnings("ignore:The provided", "ignore:Picard did not")


def fitted(sfreq, notch=False):
    raw = make_raw(seconds=20.5, sfreq=sfreq, eog=False).pick(range(0, 32, 2))
    with mne.use_log_level("error"):
        raw.filter(1, None).set_eeg_reference()
        if notch:
            raw.notch_filter(50, notch_widths=2.5, trans_bandwidth=0.5)
        ica = mne.preprocessing.ICA(6, method="picard", rng=0, max_iter=20).fit(raw)
    return raw, ica


def ours(raw, ica, pieces=None, offset=0, **options):
    weights = ica.unmixing_matrix_ @ ica.pca_components_[: ica.n_components_]
    sources = 1e6 * weights @ raw.get_data() + offset
    places = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    return iclabel_probabilities(
        ica.get_components(),
        places / np.linalg.norm(places, axis=1, keepdims=True),
        lambda start, stop: sources[:, start:stop],
        pieces or [(0, raw.n_times)],
        raw.info["sfreq"],
        **options,
    )


def theirs(signal, ica):
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    from mne_icalabel.iclabel import iclabel_label_components

    return iclabel_label_components(signal, ica, inplace=False, backend="onnx")


@pytest.fixture(scope="module")
def case():
    return fitted(256, notch=True)


@pytest.mark.parametrize("sfreq", [100, 125, 600.615])
def test_probabilities_are_mne_icalabels_at_any_rate(sfreq):
    raw, ica = fitted(sfreq)
    np.testing.assert_allclose(ours(raw, ica), theirs(raw, ica), atol=1e-5)


def test_probabilities_are_mne_icalabels_after_a_notch_and_on_epochs(case):
    raw, ica = case
    np.testing.assert_allclose(ours(raw, ica), theirs(raw, ica), atol=1e-5)
    epochs = mne.make_fixed_length_epochs(raw, 2, preload=True, verbose="error")
    pieces = [(start, start + 512) for start in epochs.events[:, 0]]
    np.testing.assert_allclose(ours(raw, ica, pieces), theirs(epochs, ica), atol=1e-5)


def test_centring_makes_an_offset_harmless(case):
    shifted, plain = (ours(*case, offset=offset, centre=True) for offset in (1e4, 0))
    np.testing.assert_allclose(shifted, plain, atol=1e-5)


def test_no_more_of_a_long_recording_is_read_than_of_a_shorter_one():
    rng = np.random.default_rng(0)
    maps, places = rng.normal(size=(8, 1)), rng.normal(size=(8, 3))
    places /= np.linalg.norm(places, axis=1, keepdims=True)

    def starts_read(seconds):
        starts = []

        def read(start, stop):
            starts.append(start / 100)
            return rng.normal(size=(1, stop - start))

        iclabel_probabilities(maps, places, read, [(0, 100 * seconds)], 100)
        return starts

    short, long = starts_read(900), starts_read(36_000)
    assert len(long) == len(short)
    assert (min(long), max(long)) == (0, 35_999)
