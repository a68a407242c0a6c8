"""EDF, EDF+ and BDF.

MNE reads the signals at the EEG's rate. The rest is read here, since MNE joins a file's pieces,
drops the high bits of BioSemi's Status, and misplaces a part of a signal at another rate.
"""

from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from eegret.arrays import FloatArray, IntArray
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.limits import Limits
from eegret.reading.events import sort_marks, trigger_events
from eegret.reading.formats import rates
from eegret.reading.formats.binary import refuse_text
from eegret.reading.formats.edf_header import Header, Signal, read_header, read_notes
from eegret.reading.formats.editing import noting, spread
from eegret.reading.formats.staging import Stage
from eegret.reading.formats.units import is_no_voltage, volts
from eegret.reading.opened import Opened, StoredChannel, cut_short, from_raw, truncated, unreadable

_SCALED_BY_MNE = {"µV": 1e-6, "\x83\xcaV": 1e-6, "uV": 1e-6, "mV": 1e-3}
# BioSemi's Status: 16 trigger bits, then one for a new epoch, and one for CMS in range.
_TRIGGER_BITS, _NEW_EPOCH, _CMS_IN_RANGE, _AMPLIFIER_BITS = 0xFFFF, 1 << 16, 1 << 20, 0xFE0000

_Note = tuple[float, float, str]


def read(path: Path, limits: Limits) -> Opened:
    header = read_header(path, limits)
    signals = [signal for signal in header.signals if not signal.is_annotations]
    measured = [signal for signal in signals if not _is_trigger(signal)]
    if not measured:
        raise ReadError(f"{path.name} holds only annotations. Give the file with the signals.")
    if header.record_s <= 0:
        raise ReadError(f"{path.name} states no length for its records. Export it again.")
    n_records = max(header.n_stated, header.n_records)
    limits.require_shape(path.name, len(signals), n_records * header.record_s)
    limits.require_size(path.name, max(n_records, 1) * header.record_bytes)
    refuse_text(path, header.offset)
    if header.n_records < 1:
        raise ReadError(f"{path.name} ends before its first samples. Copy the file again.")

    per_record = rates.eeg_rate([s.label for s in measured], [s.per_record for s in measured])
    opened = _signals(header, signals, per_record)
    stamps, notes = read_notes(header)
    origin = stamps[0] or 0.0
    pieces = _pieces(header, stamps, origin, per_record)
    limits.require_shape(path.name, len(signals), sum(pieces[-1]) / opened.sfreq)

    marked = [((at - origin) * opened.sfreq, s * opened.sfreq, text) for at, s, text in notes]
    stored_starts = np.cumsum([0, *(length for _, length in pieces)])
    for signal in filter(_is_trigger, signals):
        found = _status_notes(header, signal, per_record)
        for at, length, text in found:
            piece = int(np.searchsorted(stored_starts[1:-1], at, "right"))
            marked.append((at + pieces[piece][0] - stored_starts[piece], length, text))
        if out_s := sum(length for _, length, _ in found) / opened.sfreq:
            message = f"BioSemi's CMS was out of range for {out_s:.3g} s, which are marked as bad."
            opened = noting(
                opened, Finding(code="cms_out_of_range", message=message, level="warning")
            )
    opened = replace(opened, marks=sort_marks(marked, sum(pieces[-1])))
    opened = noting(opened, *_length_findings(header))
    return spread(opened, pieces, "a pause") if len(pieces) > 1 else opened


def _signals(header: Header, signals: list[Signal], per_record: int) -> Opened:
    sfreq, stage = per_record / header.record_s, Stage()
    # MNE leaves signals out by label, so one that shares such a label is read here too.
    apart = {s.stored_label for s in signals if s.per_record != per_record or _is_trigger(s)}
    rows = [row for row, signal in enumerate(signals) if signal.stored_label not in apart]
    reader = mne.io.read_raw_bdf if header.format == "BDF" else mne.io.read_raw_edf
    staged = stage.link(header.path, f"source.{header.format.lower()}")
    # Annotations are read elsewhere, and in Latin-1 no byte of theirs is an error.
    raw = reader(
        staged, stim_channel=None, exclude=sorted(apart), encoding="latin1", verbose="error"
    )
    main = from_raw(header.format, raw) if rows else None
    channels = tuple(_channel(signal, per_record) for signal in signals)
    gains = [channels[row].unit_v / _SCALED_BY_MNE.get(signals[row].unit, 1) for row in rows]

    def samples(start: int, stop: int) -> FloatArray:
        block = np.empty((len(signals), stop - start))
        if main:
            block[rows] = main.samples(start, stop) * np.array(gains)[:, None]
        try:
            for row, signal in enumerate(signals):
                if signal.stored_label in apart:
                    values = _at_rate(header, signal, per_record, start, stop)
                    block[row] = values * channels[row].unit_v
        except (OSError, ValueError) as error:
            raise unreadable(start / sfreq) from error
        return block

    off_rate = [s.label for s in signals if s.per_record != per_record and not _is_trigger(s)]
    opened = Opened(
        format=header.format,
        sfreq=sfreq,
        n_samples=header.n_records * per_record,
        channels=channels,
        samples=samples,
        marks=sort_marks([], 0),
        triggers=tuple(
            row for row, s in enumerate(signals) if _is_trigger(s) and s.per_record <= per_record
        ),
        highpass_hz=main.highpass_hz if main else None,
        lowpass_hz=main.lowpass_hz if main else None,
        findings=(rates.mixed_rates(off_rate, sfreq),) if off_rate else (),
    )
    return stage.held_by(opened)


def _is_trigger(signal: Signal) -> bool:
    return signal.label.lower() in ("status", "trigger", "triggers", "sti 014")


def _channel(signal: Signal, per_record: int) -> StoredChannel:
    if _is_trigger(signal):
        return StoredChannel(signal.label, "stim", type_is_sure=True)
    unit_v = volts(signal.unit)
    channel = StoredChannel(signal.label, unit_v=unit_v or 1.0, unit_is_guessed=unit_v is None)
    if signal.per_record != per_record:
        return replace(channel, type=rates.auxiliary_type(signal.label), type_is_sure=True)
    return replace(channel, type="misc") if is_no_voltage(signal.unit) else channel


def _at_rate(header: Header, signal: Signal, per_record: int, start: int, stop: int) -> FloatArray:
    """Codes are held, a slower signal is interpolated, and a faster one is averaged."""
    first = max(start // per_record - 1, 0)
    digital = header.digital(signal, slice(first, stop // per_record + 2))
    places = (np.arange(start, stop) - first * per_record) * signal.per_record / per_record
    if _is_trigger(signal):
        codes = _codes(header, signal, digital) & _TRIGGER_BITS
        return np.asarray(codes[places.astype(int)], dtype=np.float64)
    values, ratio = signal.to_physical(digital), signal.per_record / per_record
    if ratio <= 1:
        return np.asarray(np.interp(places, np.arange(len(values)), values))
    edges = np.clip(places + 0.5 + np.array([[-ratio], [ratio]]) / 2, 0, len(values))
    sums = np.interp(edges, np.arange(len(values) + 1), np.r_[0, values.cumsum()])
    return np.asarray((sums[1] - sums[0]) / (edges[1] - edges[0]))


def _codes(header: Header, signal: Signal, digital: IntArray) -> IntArray:
    """BioSemi's bits are the stored ones. Exporters stretch codes, from zero, over the range."""
    if header.format == "BDF" and (signal.physical[0] < -1 or signal.physical == signal.digital):
        return digital
    return np.rint(signal.to_physical(digital)).astype(np.intp)


def _status_notes(header: Header, signal: Signal, per_record: int) -> list[_Note]:
    """What a trigger channel says that its codes at the EEG's rate do not, in stored samples."""
    ratio = per_record / signal.per_record
    if header.format != "BDF" and ratio >= 1:
        return []
    codes, notes = _codes(header, signal, header.digital(signal)), []
    if ratio < 1:
        events = trigger_events(
            (codes & _TRIGGER_BITS).astype(float), signal.per_record / header.record_s
        )
        notes += [(event.sample * ratio, 0.0, event.name) for event in events]
    # Other makers leave the high byte empty, or fill it with a 16-bit code's sign.
    if header.format == "BDF" and not np.isin(codes >> 16, (0, -1)).all():
        starts = np.flatnonzero(np.diff(codes & _NEW_EPOCH) > 0) + 1
        notes += [(start * ratio, 0.0, "boundary") for start in starts.tolist()]
        if (codes & _AMPLIFIER_BITS).any():
            edges = np.flatnonzero(np.diff(codes & _CMS_IN_RANGE == 0, prepend=False, append=False))
            spans = edges.reshape(-1, 2).tolist()
            notes += [(a * ratio, (b - a) * ratio, "BAD_CMS") for a, b in spans]
    return notes


def _pieces(
    header: Header, stamps: list[float | None], origin: float, per_record: int
) -> list[tuple[int, int]]:
    """The first sample on the clock, and the length, of each run of records that follow on."""
    sfreq = per_record / header.record_s
    # Stamps are rounded, and those of a file that calls itself continuous may be careless.
    tolerance = max(0.75, sfreq / 1000) if header.may_have_gaps else max(per_record / 2, sfreq)
    pieces = [(0, 0)]
    for stamp in stamps:
        first, length = pieces[-1]
        late = 0 if stamp is None else (stamp - origin) * sfreq - (first + length)
        if late >= tolerance:
            pieces.append((first + length + round(late), per_record))
        elif header.may_have_gaps and -late > max(per_record / 2, tolerance):
            raise ReadError(
                f"The records of {header.path.name} go back in time after "
                f"{(first + length) / sfreq:g} s, so its events cannot be placed. Export it again."
            )
        else:
            pieces[-1] = (first, length + per_record)
    return pieces


def _length_findings(header: Header) -> list[Finding]:
    found_s, stated_s = header.n_records * header.record_s, header.n_stated * header.record_s
    if found_s < stated_s:
        return [truncated(found_s, stated_s)]
    if header.n_stated < 1 and (header.n_bytes - header.offset) % header.record_bytes:
        return [cut_short(found_s)]
    if 0 < stated_s < found_s:
        message = (
            f"The header states {stated_s:g} s, but the file holds {found_s:g} s, which were all "
            "read. The recording may not have been closed properly, so check its end."
        )
        return [Finding(code="longer_than_stated", message=message, level="warning")]
    return []
