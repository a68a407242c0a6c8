"""A source as its format's reader found it, before anything common to all formats is done."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import mne
import numpy as np

from eegret.arrays import FloatArray, blocks
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.handovers import BAD_EPOCH, Handover
from eegret.reading.events import Marks, read_annotations
from eegret.tables import Table

_MEG = ("mag", "grad", "ref_meg", "chpi", "ias", "syst", "exci")
_BLOCK_VALUES = 2**22


@dataclass(frozen=True)
class StoredChannel:
    label: str
    type: str = "eeg"
    """As MNE spells it."""
    type_is_sure: bool = False
    """A sidecar or the channel's rate gave the type, which then outranks the label."""
    position: tuple[float, float, float] | None = None
    """In the head frame, in any unit."""
    bad: bool = False
    unit_v: float = 1.0
    """The volts that the reader took one of the file's units for: 1e-6 for µV, 1 if blank."""
    unit_is_guessed: bool = False
    """The file states no unit that is known, so a sidecar's applies."""


@dataclass(frozen=True)
class StoredEpochs:
    """The source is epochs of one length, which `samples` gives end to end, with breaks between."""

    offset: int
    """From an epoch's time zero to its first sample, so usually negative."""
    length: int
    conditions: tuple[str, ...]
    """For each epoch, the event at its time zero. That event is in the marks too."""


@dataclass(frozen=True)
class Resumed:
    """The source is the signal that an earlier run exported after a stage."""

    handover: Handover
    cropped: int
    """How many samples have been cut off its start."""
    bad_epochs: frozenset[tuple[int, int]]


@dataclass(frozen=True)
class Opened:
    format: str
    sfreq: float
    n_samples: int
    """Pauses of known length count, as gaps, so that times are the clock's."""
    channels: tuple[StoredChannel, ...]
    samples: Callable[[int, int], FloatArray]
    """A new array of samples `start:stop` in volts, shape (channels, samples)."""
    marks: Marks
    triggers: tuple[int, ...] = ()
    """Rows whose codes are events that `marks` doesn't have yet."""
    highpass_hz: float | None = None
    lowpass_hz: float | None = None
    line_freq: float | None = None
    reference: str | None = None
    """The online reference's label, if the source states it."""
    epochs: StoredEpochs | None = None
    trials: Table | None = None
    """`<stem>_trials.csv` beside the source, or else BIDS's `events.tsv`."""
    findings: tuple[Finding, ...] = ()
    sizes_uv: dict[str, float] = field(default_factory=dict)
    """If the unit is in question: the SD that the channels would have in each unit."""
    resumed: Resumed | None = None

    def whole_rows(self, rows: list[int]) -> FloatArray:
        """All samples of a few channels, without holding the others'."""
        parts = blocks(0, self.n_samples, width=len(self.channels), values=_BLOCK_VALUES)
        return np.hstack([self.samples(part.start, part.stop)[rows] for part in parts])


def from_raw(format: str, raw: mne.io.BaseRaw, *, unit_v: float = 1.0) -> Opened:
    """What MNE read. A format's reader corrects it with `dataclasses.replace`."""

    def read(picks: list[int], start: int, stop: int) -> FloatArray:
        return np.array(raw.get_data(picks, start, stop, verbose="error"), dtype=np.float64)

    marks = read_annotations(raw)
    opened = from_info(format, raw.info, int(raw.n_times), read, marks, unit_v=unit_v)
    if (handover := Handover.parse(raw.info["description"])) is None:
        return opened
    is_epoch = raw.annotations.description == BAD_EPOCH
    epochs = frozenset(read_annotations(raw, is_epoch).bad_spans)
    resumed = Resumed(handover, int(raw.first_samp), epochs)
    # The trigger channel's codes are annotations by now, renamed and moved as the site asked.
    return replace(opened, marks=read_annotations(raw, ~is_epoch), triggers=(), resumed=resumed)


def from_info(
    format: str,
    info: mne.Info,
    n_samples: int,
    read: Callable[[list[int], int, int], FloatArray],
    marks: Marks,
    *,
    unit_v: float = 1.0,
) -> Opened:
    sfreq, types = float(info["sfreq"]), info.get_channel_types()
    picks = [row for row, kind in enumerate(types) if kind not in _MEG]
    if not picks or not n_samples:
        raise ReadError("The recording holds no EEG samples. Check that this is the right file.")

    def channel(row: int) -> StoredChannel:
        label, (x, y, z) = info.ch_names[row], info["chs"][row]["loc"][:3].tolist()
        position = (x, y, z) if np.isfinite([x, y, z]).all() and (x or y or z) else None
        bad = label in info["bads"]
        return StoredChannel(label, types[row], position=position, bad=bad, unit_v=unit_v)

    def samples(start: int, stop: int) -> FloatArray:
        try:
            return read(picks, start, stop)
        except MemoryError:
            raise
        except Exception as error:  # The libraries raise every kind of error on a damaged file.
            raise unreadable(start / sfreq) from error

    channels = tuple(map(channel, picks))
    triggers = [row for row, stored in enumerate(channels) if stored.type == "stim"]
    # Neuromag has a channel for each bit, and one for their sum.
    summed = [row for row in triggers if channels[row].label in ("STI 014", "STI101")]
    n_meg = len(types) - len(picks)
    meg = Finding(code="meg_left_out", message=f"{n_meg} MEG channels were left out.")
    return Opened(
        format=format,
        sfreq=sfreq,
        n_samples=n_samples,
        channels=channels,
        samples=samples,
        marks=marks,
        triggers=tuple(summed or triggers),
        highpass_hz=info["highpass"] if 0 < info["highpass"] < sfreq / 2 else None,
        lowpass_hz=info["lowpass"] if 0 < info["lowpass"] < sfreq / 2 else None,
        line_freq=info["line_freq"] or None,
        findings=(meg,) * bool(n_meg),
    )


def unreadable(start_s: float) -> ReadError:
    return ReadError(
        f"The samples after {start_s:g} s cannot be read, so the file is damaged or was moved. "
        "Copy it again."
    )


def truncated(found_s: float, stated_s: float) -> Finding:
    return Finding(
        code="truncated",
        level="warning",
        message=(
            f"The header states {stated_s:g} s, but the file holds only {found_s:g} s, which were "
            "read. If it was cut short while being copied, copy it again."
        ),
    )


def cut_short(found_s: float) -> Finding:
    """For a format that does not state its length."""
    message = (
        f"The file breaks off after {found_s:g} s, which were read. It does not say how much "
        "should follow. If it was cut short while being copied, copy it again."
    )
    return Finding(code="truncated", level="warning", message=message)
