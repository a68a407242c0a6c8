"""A recording of few sources, which an ICA finds again, and whose parts are known."""

from dataclasses import dataclass

import mne
import numpy as np
from scipy.signal import lfilter

from eegret.numerics.sphere import unit_directions
from tests.planted import make_raw

SFREQ = 200
EVOKED_UV = {"left": 40, "right": 20}
"""The evoked source's peak, 300 ms after each event."""


@dataclass
class Planted:
    raw: mne.io.RawArray
    maps: dict[str, np.ndarray]
    """In the average reference."""
    courses: dict[str, np.ndarray]
    """In µV, for a weight of 1."""

    def signal(self, source, channel):
        """What a source adds to a channel, in µV."""
        return self.maps[source][self.raw.ch_names.index(channel)] * self.courses[source]

    def component(self, source, maps):
        """The number of the column of `maps` that is this source."""
        likeness = np.abs(np.corrcoef(self.maps[source], maps[:32].T)[0, 1:])
        assert likeness.max() > 0.97
        return int(likeness.argmax())


def plant_sources(seconds=60):
    """On 32 channels, with VEOG and ECG. The events `left` and `right` alternate."""
    rng = np.random.default_rng(0)
    raw = make_raw(seconds=seconds, sfreq=SFREQ, events=True)
    raw.rename_channels({"HEOG": "ECG"}).set_channel_types({"ECG": "ecg"})
    times, events = raw.times, raw.annotations
    places = unit_directions(np.array([channel["loc"][:3] for channel in raw.info["chs"][:32]]))

    def near(channel, width=0.5):
        return np.exp((places @ places[raw.ch_names.index(channel)] - 1) / width**2)

    def bumps(centres, width_s):
        return np.exp(-0.5 * ((times - centres[:, None]) / width_s) ** 2)

    def bursts(hz, every_s):
        swelling = bumps(np.arange(0.4, seconds, every_s), every_s / 7).sum(axis=0)
        return np.sin(2 * np.pi * hz * times) * swelling

    heights = np.array([EVOKED_UV[name] for name in events.description])
    blinks, beats = np.arange(1.7, seconds - 1, 3.1), np.arange(0.5, seconds, 0.83)
    sources = {
        "blink": (near("Fp1") + near("Fp2"), 120 * bumps(blinks, 0.06).sum(axis=0)),
        "heart": (places[:, 0], 25 * bumps(beats, 0.012).sum(axis=0)),
        "left frontal": (near("F3", 0.35), 50 * bursts(21, 2.3)),
        "alpha": (near("Oz"), 40 * bursts(10, 3.7)),
        "evoked": (near("CP2"), heights @ bumps(events.onset + 0.3, 0.03)),
    }
    eeg = sum(np.outer(*source) for source in sources.values())
    for channel in ("Fz", "Cz", "C3", "C4", "T7", "T8", "P3", "P4", "F8", "FC5"):
        course = lfilter([1], [1, -0.9], rng.laplace(size=len(times)) ** 3)
        eeg += np.outer(near(channel, 0.7), 6 * course / course.std())
    organs = [3 * sources["blink"][1], 30 * sources["heart"][1]]
    raw[:, :] = 1e-6 * (np.vstack([eeg, *organs]) + 0.5 * rng.normal(size=(34, len(times))))
    maps = {name: weights - weights.mean() for name, (weights, _) in sources.items()}
    return Planted(raw, maps, {name: course for name, (_, course) in sources.items()})
