"""The Python tools that Eegret is set beside, each run as its own documentation shows."""

import os
from collections.abc import Callable
from dataclasses import dataclass

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

import mne
import mne_faster
import numpy as np
from autoreject import AutoReject
from mne_icalabel import label_components
from pyprep import NoisyChannels

from eegret.arrays import FloatArray
from eegret.simulation import Outcome
from eegret.simulation.truth import STIMULUS

Window = tuple[float, float] | None
"""Of epochs around each stimulus, in seconds, or None for rest."""

_REST_S = 2.0
_SEED = 0
_ARTEFACT_PROBABILITY = 0.8


@dataclass(frozen=True)
class PeerResult:
    epochs: mne.BaseEpochs
    onsets_s: FloatArray
    rejected_channels: list[str]

    @property
    def outcome(self) -> Outcome:
        return Outcome.of_epochs(self.epochs, self.onsets_s, self.rejected_channels)


def uncleaned(raw: mne.io.BaseRaw, window_s: Window) -> PeerResult:
    """The peers' filters and nothing else: what there is to gain."""
    epochs, onsets_s = _cut(_filtered(raw), window_s)
    return PeerResult(epochs.set_eeg_reference("average"), onsets_s, [])


def mne_stack(raw: mne.io.BaseRaw, window_s: Window) -> PeerResult:
    """PyPREP, autoreject, extended Picard with ICLabel, interpolation, and autoreject again."""
    raw = _filtered(raw).pick("eeg")
    noisy = NoisyChannels(raw, random_state=_SEED)
    noisy.find_all_bads(ransac=True)
    raw.info["bads"] = bads = sorted(map(str, noisy.get_bads()))
    epochs, onsets_s = _cut(raw.set_eeg_reference("average"), window_s)

    log = AutoReject(random_state=_SEED, verbose=False).fit(epochs).get_reject_log(epochs)
    ica = mne.preprocessing.ICA(
        len(raw.ch_names) - len(bads) - 1,
        method="picard",
        fit_params={"ortho": False, "extended": True},
        random_state=_SEED,
    )
    ica.fit(training := epochs[~log.bad_epochs])
    found = label_components(training, ica, method="iclabel")
    ica.exclude = [
        number
        for number, label in enumerate(found["labels"])
        if label not in ("brain", "other") and found["y_pred_proba"][number] > _ARTEFACT_PROBABILITY
    ]
    epochs = ica.apply(epochs).interpolate_bads()
    epochs = AutoReject(random_state=_SEED, verbose=False).fit_transform(epochs)
    return PeerResult(epochs.set_eeg_reference("average"), onsets_s, bads)


def mne_faster_steps(raw: mne.io.BaseRaw, window_s: Window) -> PeerResult:
    """Channels, epochs, components, and channels within epochs, as in mne-faster's example."""
    epochs, onsets_s = _cut(_filtered(raw), window_s)
    epochs.info["bads"] = bads = sorted(map(str, mne_faster.find_bad_channels(epochs)))
    epochs.interpolate_bads()
    epochs.drop(mne_faster.find_bad_epochs(epochs))

    ica = mne.preprocessing.ICA(0.99, random_state=_SEED).fit(epochs)
    metrics = ["kurtosis", "power_gradient", "hurst", "median_gradient"]
    metrics += ["eog_correlation"] * ("eog" in epochs)
    ica.exclude = mne_faster.find_bad_components(ica, epochs, use_metrics=metrics)
    ica.apply(epochs)

    data = epochs.get_data(copy=False)
    for number, names in enumerate(mne_faster.find_bad_channels_in_epochs(epochs)):
        if names:
            one = epochs[number]
            one.info["bads"] = list(map(str, names))
            data[number] = one.interpolate_bads().get_data()[0]
    return PeerResult(epochs.set_eeg_reference("average"), onsets_s, bads)


PEERS: dict[str, Callable[[mne.io.BaseRaw, Window], PeerResult]] = {
    "filter-only": uncleaned,
    "mne-stack": mne_stack,
    "mne-faster": mne_faster_steps,
}


def _filtered(raw: mne.io.BaseRaw) -> mne.io.BaseRaw:
    """1 to 100 Hz and a notch, as far as the rate allows."""
    nyquist, mains, picks = raw.info["sfreq"] / 2, raw.info["line_freq"], ["eeg", "eog"]
    raw = raw.copy().load_data().filter(1, 100 if nyquist > 110 else None, picks=picks)
    return raw.notch_filter(np.arange(mains, min(101, nyquist - 2), mains), picks=picks)


def _cut(raw: mne.io.BaseRaw, window_s: Window) -> tuple[mne.Epochs, FloatArray]:
    """With no baseline, which would harm the ICA. The scores take it off."""
    sfreq = raw.info["sfreq"]
    if window_s:
        events, _ = mne.events_from_annotations(raw, {STIMULUS: 1})
        tmin, tmax = window_s
    else:
        events = mne.make_fixed_length_events(raw, duration=_REST_S)
        tmin, tmax = 0, _REST_S - 1 / sfreq
    epochs = mne.Epochs(raw, events, None, tmin, tmax, baseline=None, preload=True)
    return epochs, (events[:, 0] - raw.first_samp) / sfreq
