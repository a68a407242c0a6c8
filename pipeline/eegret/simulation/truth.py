"""A simulation: the recording, the signal beneath it, and all that was planted."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

import mne
import numpy as np
import pandas as pd

from eegret.arrays import BoolArray, FloatArray, Single
from eegret.channels import Layout
from eegret.storage import atomically
from eegret.timeline import Timeline
from eegret.values import Value

Kind = Literal[
    "blink",
    "eye_movement",
    "muscle",
    "tonic_muscle",
    "heartbeat",
    "mains",
    "drift",
    "movement",
    "pop",
    "step",
    "trend",
    "noise",
    "noisy",
    "flat",
    "detached",
    "bridged",
]
STIMULUS = "stimulus"
"""The event that evokes the ERP."""
CHANNEL_FAULTS = ("noisy", "flat", "detached", "bridged")
EPOCH_FAULTS = ("movement", "muscle", "tonic_muscle")
FILES = ("recording-raw.fif", "truth-raw.fif", "planted.csv", "truth-ave.fif")


class Planted(Value):
    """One artefact. Its sizes are those on the scalp channel where it is largest."""

    kind: Kind
    channels: tuple[str, ...]
    """The scalp channels that it is on."""
    start_s: float
    stop_s: float
    peak_uv: float
    rms_uv: float


@dataclass(frozen=True, repr=False)
class Simulation:
    """A recording whose truth is known, made by `simulate` or `plant`.

    Attributes
    ----------
    raw, truth
        As `mne.io.Raw`: the recording, and the same without the artefacts.
    erp
        What each stimulus adds, as `mne.Evoked`, or None.
    planted, table
        The artefacts, as `Planted` and as a data frame.
    bad_channels
        The fault of each channel that is noisy, flat, detached or bridged.

    Methods
    -------
    save(folder)
        Write it as FIF files and a table.
    """

    layout: Layout
    timeline: Timeline
    line_freq: float | None
    recorded: Single
    """In volts, shape (channels, samples)."""
    clean: Single
    """The same without the artefacts."""
    planted: tuple[Planted, ...]
    response: FloatArray | None = None
    """What each stimulus adds to `clean`, from its onset."""
    already_bad: tuple[str, ...] = ()
    """Channels that were marked bad in a real recording. They count as neither good nor bad."""

    def __repr__(self) -> str:
        return (
            f"<Simulation | {len(self.layout.scalp)} scalp channels, {self.timeline.seconds:g} s "
            f"at {self.timeline.sfreq:g} Hz, {len(self.planted)} artefacts>"
        )

    @cached_property
    def raw(self) -> mne.io.RawArray:
        """The recording, for `eegret.read` or any other tool."""
        return self._as_raw(self.recorded)

    @cached_property
    def truth(self) -> mne.io.RawArray:
        """The recording without the artefacts."""
        return self._as_raw(self.clean)

    @property
    def erp(self) -> mne.EvokedArray | None:
        if self.response is None:
            return None
        return mne.EvokedArray(self.response.copy(), self._info(), verbose="error")

    @property
    def bad_channels(self) -> dict[str, Kind]:
        """The fault of each channel that is noisy, flat, detached or bridged."""
        faults = [one for one in self.planted if one.kind in CHANNEL_FAULTS]
        return {name: one.kind for one in faults for name in one.channels}

    def bad_epochs(self, starts_s: FloatArray, length_s: float) -> BoolArray:
        """Which epochs have movement or muscle on over a quarter of the scalp channels."""
        names = list(self.layout.scalp_rows)
        is_on = np.zeros((len(starts_s), len(names)), dtype=bool)
        for one in self.planted:
            if one.kind in EPOCH_FAULTS:
                shared_s = np.minimum(starts_s + length_s, one.stop_s)
                shared_s -= np.maximum(starts_s, one.start_s)
                is_on[shared_s > 0.5 / self.timeline.sfreq] |= np.isin(names, one.channels)
        return np.asarray(is_on.sum(axis=1) > len(names) / 4)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each artefact, with its channels separated by commas."""
        rows = [one.model_dump() | {"channels": ",".join(one.channels)} for one in self.planted]
        return pd.DataFrame(rows, columns=list(Planted.model_fields))

    def save(self, folder: str | Path) -> list[Path]:
        """Write the recording, the truth, the table and any ERP, and return their paths."""
        recording, truth, table, response = paths = [Path(folder, name) for name in FILES]
        if taken := [path for path in paths if path.exists()]:
            raise FileExistsError(f"{taken[0]} exists. Choose another folder.")
        for path, signal in [(recording, self.recorded), (truth, self.clean)]:
            with atomically(path) as staged:
                self._as_raw(signal).save(staged, verbose="error")
        with atomically(table) as staged:
            self.table.round(6).to_csv(staged, index=False)
        if (erp := self.erp) is not None:
            with atomically(response) as staged:
                erp.save(staged, verbose="error")
        return [path for path in paths if path.exists()]

    def _info(self) -> mne.Info:
        channels = self.layout.channels
        info = mne.create_info(self.layout.names, self.timeline.sfreq, [c.type for c in channels])
        positions = {c.name: np.array(c.position) for c in channels if c.type == "eeg"}
        montage = mne.channels.make_dig_montage(positions, coord_frame="head")
        info.set_montage(montage, verbose="error")
        info["line_freq"] = self.line_freq
        info["bads"] = list(self.already_bad)
        return info

    def _as_raw(self, signal: Single) -> mne.io.RawArray:
        timeline = self.timeline
        marks = [(event.sample, event.length, event.name) for event in timeline.events]
        marks += [(gap.start, gap.stop - gap.start, "BAD_ACQ_SKIP") for gap in timeline.gaps]
        marks += [(sample, 0, "BAD boundary") for sample in timeline.breaks]
        annotations = mne.Annotations(
            onset=[start / timeline.sfreq for start, _, _ in marks],
            duration=[length / timeline.sfreq for _, length, _ in marks],
            description=[name for _, _, name in marks],
        )
        raw = mne.io.RawArray(signal.astype(np.float64), self._info(), verbose="error")
        return raw.set_annotations(annotations, verbose="error")
