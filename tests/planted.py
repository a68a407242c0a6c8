"""Small simulated recordings, and faults to plant in them."""

from functools import lru_cache

import mne
import numpy as np
from scipy.signal import lfilter

CAPS = {32: "biosemi32", 64: "biosemi64", 128: "biosemi128", 256: "biosemi256"}
EVENT_EVERY_S = 1.5


def make_raw(seed=0, seconds=60, sfreq=200, n_channels=32, eog=True, events=False, blinks=True):
    """Smooth sources with different spectra, sensor noise, 50 Hz mains and blinks.

    With `events`, `left` and `right` alternate, and each evokes a wave at Pz after 300 ms.
    """
    return _made(seed, seconds, sfreq, n_channels, eog, events, blinks).copy()


@lru_cache(maxsize=16)
def _made(seed, seconds, sfreq, n_channels, eog, events, blinks):
    rng = np.random.default_rng(seed)
    montage = mne.channels.make_standard_montage(CAPS[n_channels])
    places = np.array(list(montage.get_positions()["ch_pos"].values()))
    places /= np.linalg.norm(places, axis=1, keepdims=True)
    n = round(seconds * sfreq)
    times = np.arange(n) / sfreq

    n_sources = 3 * n_channels
    centres = rng.normal(size=(n_sources, 3))
    centres[:, 2] = np.abs(centres[:, 2]) - 0.4
    centres /= np.linalg.norm(centres, axis=1, keepdims=True)
    sources = np.array([_rhythm(rng, n, sfreq) for _ in range(n_sources)])
    mixing = _blob(places, centres, 0.35)
    eeg = 10e-6 * (mixing / np.linalg.norm(mixing, axis=1, keepdims=True)) @ sources
    eeg += 0.7e-6 * rng.normal(size=eeg.shape)
    eeg += rng.uniform(2e-6, 6e-6, (n_channels, 1)) * np.sin(2 * np.pi * 50 * times)

    onsets = np.arange(1, seconds - 1, EVENT_EVERY_S) if events else np.array([])
    eeg += 8e-6 * _blob(places, [[0, -0.7, 0.7]], 0.6) * _bumps(times, onsets + 0.3, 0.05)
    blink = _bumps(times, blink_times(seed, seconds) if blinks else [], 0.06)
    eeg += 150e-6 * _blob(places, [[0, 0.95, -0.3]], 0.55) * blink

    names, types = list(montage.ch_names), ["eeg"] * n_channels
    if eog:
        eyes = 3e-6 * rng.normal(size=(2, n)) + np.outer([300e-6, 0], blink)
        eeg, names, types = np.vstack([eeg, eyes]), [*names, "VEOG", "HEOG"], [*types, "eog", "eog"]
    raw = mne.io.RawArray(eeg, mne.create_info(names, sfreq, types), verbose="error")
    raw.set_montage(montage)
    labels = [("left", "right")[i % 2] for i in range(len(onsets))]
    return raw.set_annotations(mne.Annotations(onsets, 0, labels))


def blink_times(seed, seconds):
    regular = np.arange(1.0, seconds - 2, 2.0)
    return regular + np.random.default_rng(seed + 1).uniform(-0.5, 0.5, len(regular))


def add_noise(raw, channels, sd_uv, start_s=0.0, stop_s=None, seed=1):
    """Plant independent white noise, in place."""
    rows = [raw.ch_names.index(name) for name in channels]
    during = slice(*(s and round(s * raw.info["sfreq"]) for s in (start_s or None, stop_s)))
    clean = raw[rows, during][0]
    raw[rows, during] = clean + 1e-6 * sd_uv * np.random.default_rng(seed).normal(size=clean.shape)
    return raw


def overrides_of(*lines):
    """Each is a kind, a target and a verdict, with spaces between."""
    return [dict(zip(("kind", "target", "verdict"), line.split(), strict=True)) for line in lines]


def _rhythm(rng, n, sfreq):
    """A slow background plus one resonance."""
    radius = np.exp(-np.pi * rng.uniform(2, 5) / sfreq)
    turn = 2 * np.pi * rng.uniform(3, 14) / sfreq
    parts = [
        lfilter([1], [1, -2 * radius * np.cos(turn), radius**2], rng.normal(size=n)),
        lfilter([1], [1, -np.exp(-2 * np.pi * 3 / sfreq)], rng.normal(size=n)),
    ]
    return sum(part / part.std() for part in parts) / np.sqrt(2)


def _blob(places, centres, width):
    return np.exp((places @ np.transpose(centres) - 1) / width**2)


def _bumps(times, centres, width_s):
    return sum((np.exp(-0.5 * ((times - at) / width_s) ** 2) for at in centres), 0 * times)
