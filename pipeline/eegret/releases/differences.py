"""How far a released file is from a cleaned signal. Both are read a block at a time."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.cleaning import Cleaned
from eegret.exports.brainvision import brainvision_units
from eegret.exports.eeglab import eeglab_units
from eegret.exports.epochs import fif_condition
from eegret.exports.samples import REJECTED, continuous_blocks, si_units
from eegret.releases.contents import DataFormat
from eegret.wording import counted

_ROUNDING = 1e-6
"""Of a value. A channel's offset may be so large that float32 cannot hold the tolerance."""
_CM2_IN_M2 = 1e4


class Difference(NamedTuple):
    largest_uv: float
    """On a channel of potentials. For a current source density it is in µV/cm²."""
    problem: str | None = None


class _Stored(NamedTuple):
    shape: tuple[int, int]
    """Channels by samples, with epochs end to end."""
    read: Callable[[int, int], FloatArray]
    """In the units of `Cleaned`."""
    conditions: list[str] | None = None
    """Each epoch's. Only FIF's are read."""


def difference(cleaned: Cleaned, path: Path, kind: DataFormat, tolerance_uv: float) -> Difference:
    """`path` is the file that one would open: `.fif`, `.set` or `.vhdr`."""
    base, is_cut = cleaned.run.base, kind.form == "epochs"
    stored = _fif(path, is_cut) if kind.format == "fif" else _multiplexed(cleaned, path)
    n_kept = len(cleaned.kept_epochs)
    n_samples = n_kept * base.epochs.length if is_cut else base.timeline.n_samples
    if is_cut and stored.shape[1] != n_samples:
        held = counted(stored.shape[1] // base.epochs.length, "epoch")
        return Difference(0, f"holds {held}, and the overrides leave {n_kept}")
    if stored.shape != (len(base.layout), n_samples):
        return Difference(0, "has other channels or another length than the rebuilt signal")
    conditions = [fif_condition(base.epochs.conditions[epoch]) for epoch in cleaned.kept_epochs]
    if stored.conditions not in (None, conditions):
        return Difference(0, "gives its epochs other conditions than the run does")
    if not is_cut and not _marks_same_time(cleaned, path):
        return Difference(0, "marks other time as rejected than the overrides do")

    units = si_units(cleaned)
    to_uv = np.array([[MICROVOLTS / (_CM2_IN_M2 if u == "V/m²" else 1)] for u in units])
    largest, worst = np.zeros(len(units)), (0.0, 0, 0)
    for start, block in _blocks(cleaned, is_cut):
        apart = np.abs(stored.read(start, start + block.shape[1]) - block) * to_uv
        apart[np.isnan(apart)] = np.inf
        largest = np.maximum(largest, apart.max(axis=1))
        apart[apart <= tolerance_uv + _ROUNDING * np.abs(block) * to_uv] = 0
        row, sample = map(int, np.unravel_index(apart.argmax(), apart.shape))
        worst = max(worst, (float(apart[row, sample]), row, start + sample))
    size, row, sample = worst
    if not size:
        return Difference(float(largest[base.layout.potentials].max()))
    when = f"at {sample / base.sfreq:.2f} s"
    if is_cut:
        when = f"in epoch {cleaned.kept_epochs[sample // base.epochs.length]}"
    unit = {"V": "µV", "V/m²": "µV/cm²", None: "millionths of its unit"}[units[row]]
    return Difference(
        size, f"differs by up to {size:.3g} {unit}, on {base.layout.names[row]} {when}"
    )


def _blocks(cleaned: Cleaned, is_cut: bool) -> Iterator[tuple[int, FloatArray]]:
    epochs = (np.hstack(list(batch)) for batch in cleaned.baselined(cleaned.kept_epochs))
    start = 0
    for block in epochs if is_cut else continuous_blocks(cleaned):
        yield start, block
        start += block.shape[1]


def _fif(path: Path, is_cut: bool) -> _Stored:
    if not is_cut:
        raw = mne.io.read_raw_fif(path, verbose="error")
        return _Stored((len(raw.ch_names), raw.n_times), lambda a, b: raw.get_data(start=a, stop=b))
    epochs = mne.read_epochs(path, preload=False, verbose="error")
    length = len(epochs.times)

    def read(start: int, stop: int) -> FloatArray:
        chosen = slice(start // length, stop // length)
        return np.hstack(list(epochs.get_data(item=chosen, verbose="error")))

    names = {code: name for name, code in epochs.event_id.items()}
    conditions = [names[code] for code in epochs.events[:, 2]]
    return _Stored((len(epochs.ch_names), len(epochs) * length), read, conditions)


def _multiplexed(cleaned: Cleaned, header: Path) -> _Stored:
    """Both formats hold plain float32. MNE would guess at the unit of a channel that is no EEG."""
    is_set = header.suffix == ".set"
    units = (eeglab_units if is_set else brainvision_units)(cleaned)
    data, gains = header.with_suffix(".fdt" if is_set else ".eeg"), [gain for _, gain in units]
    width = 4 * len(gains)

    def read(start: int, stop: int) -> FloatArray:
        values = np.fromfile(data, "<f4", (stop - start) * len(gains), offset=start * width)
        return np.asarray((values.reshape(-1, len(gains)) / np.array(gains)).T)

    return _Stored((len(gains), -(-data.stat().st_size // width)), read)


def _marks_same_time(cleaned: Cleaned, path: Path) -> bool:
    """An override on an epoch or a span may change nothing else in a continuous signal."""
    sfreq = cleaned.run.base.sfreq
    with mne.use_log_level("error"):
        if path.suffix == ".fif":
            notes = mne.io.read_raw_fif(path).annotations
        elif path.suffix == ".vhdr":
            notes = mne.read_annotations(path.with_suffix(".vmrk"), sfreq=sfreq)
        else:
            notes = mne.read_annotations(path)
    marked = [
        (note["onset"] * sfreq, (note["onset"] + note["duration"]) * sfreq)
        for note in notes
        if note["description"].rpartition("/")[2] == REJECTED
    ]
    rejected = cleaned.rejected_time()
    # FIF keeps times as float32.
    return len(marked) == len(rejected) and np.allclose(marked, rejected, rtol=2e-7, atol=0.5)
