"""Figures for real recordings, which have no truth: blinks left, alpha kept, channels lost."""

import numpy as np
from scipy.signal import find_peaks, periodogram

from benchmarks.results import Measurement
from eegret import Cleaned
from eegret.arrays import FloatArray
from eegret.simulation import Outcome, Share, Simulation

FEWEST_BLINKS = 20
_FRONT = ["Fp1", "Fp2"]
_BACK = ["PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2"]
_BLINK_V, _AROUND_S = 80e-6, 0.3
_EYES_CLOSED = "R02"


def add_figures(
    measurement: Measurement, simulation: Simulation, outcome: Outcome, cleaned: Cleaned | None
) -> None:
    """Against the recording high-passed at 1 Hz, over the same time, both in the average
    reference. Blinks are found in it alone, so every method is asked about the same ones."""
    raw = simulation.raw.copy().pick("eeg").filter(1, None).set_eeg_reference("average")
    eyes = raw.copy().pick(_FRONT).filter(None, 10).get_data().mean(axis=0)
    rate = raw.info["sfreq"]
    peaks, _ = find_peaks(eyes, _BLINK_V, distance=0.5 * rate, width=(0.05 * rate, 0.5 * rate))
    before = (raw if rate == outcome.sfreq else raw.resample(outcome.sfreq)).get_data()

    after, length = np.full_like(before, np.nan), outcome.data.shape[-1]
    rows = [outcome.names.index(name) for name in raw.ch_names]
    starts = np.round(outcome.onsets_s[outcome.kept] * outcome.sfreq).astype(int).tolist()
    for start, epoch in zip(starts, outcome.data, strict=True):
        after[:, start : start + length] = epoch[rows] - epoch[rows].mean(axis=0)
    both = np.array([before, after])

    shares, figures = measurement.shares, measurement.figures
    shares["channels_rejected"] = Share(count=len(outcome.rejected_channels), total=len(rows))
    shares["epochs_kept"] = Share(count=len(outcome.kept), total=len(outcome.onsets_s))
    figures["blinks"] = len(peaks)
    if len(peaks) >= FEWEST_BLINKS:
        front = both[:, [raw.ch_names.index(name) for name in _FRONT]]
        figures |= _blinks_left(front, peaks / rate, outcome.sfreq)
        shares["blink_epochs_kept"] = shares["epochs_kept"]
        shares["front_rejected"] = Share.of(name in outcome.rejected_channels for name in _FRONT)
        if cleaned:
            figures["front_repairs"] = _local_repairs(cleaned)
    if measurement.input.endswith(_EYES_CLOSED) and starts:
        back = both[:, [raw.ch_names.index(name) for name in _BACK]]
        epochs = np.array([back[..., start : start + length] for start in starts])
        hz, power = periodogram(epochs, outcome.sfreq, "hann")
        uncleaned, kept = power[..., (hz >= 8) & (hz <= 13)].sum(axis=(0, 2, 3))
        figures["alpha_kept"] = float(kept / uncleaned)


def _blinks_left(front: FloatArray, blinks_s: FloatArray, sfreq: float) -> dict[str, float]:
    """The cleaned blink-locked mean regressed on the uncleaned, over blinks in kept time."""
    half = round(_AROUND_S * sfreq)
    cuts = [
        front[..., max(0, at - half) : at + half + 1]
        for at in np.rint(blinks_s * sfreq).astype(int)
    ]
    whole = [cut for cut in cuts if cut.shape[-1] > 2 * half and np.isfinite(cut).all()]
    if not whole:
        return {}
    means = np.mean(whole, axis=0)
    before, after = means - means.mean(axis=-1, keepdims=True)
    slope = float(np.sum(before * after) / np.sum(before**2))
    return {"blink_slope": slope, "blink_slope_size": abs(slope)}


def _local_repairs(cleaned: Cleaned) -> int:
    """Interpolating Fp1 and Fp2 during each blink would lower the slope too."""
    names, rejected = cleaned.run.base.layout.names, cleaned.rejected
    return sum(names[place.row] in _FRONT for place in (*rejected.cells, *rejected.stretches))
