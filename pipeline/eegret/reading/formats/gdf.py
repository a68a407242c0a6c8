"""GDF 1 and 2 (Schlögl 2006). MNE reads it, once the header's sizes have been checked."""

import struct
from dataclasses import replace
from pathlib import Path

import mne

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.limits import Limits
from eegret.reading.formats import rates
from eegret.reading.formats.binary import refuse_text
from eegret.reading.formats.editing import noting, scaled, shortened
from eegret.reading.formats.staging import Stage
from eegret.reading.formats.units import volts
from eegret.reading.opened import Opened, from_raw, truncated

_WIDTHS = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}
_VOLTS = {4256: 1.0, 4274: 1e-3, 4275: 1e-6, 4276: 1e-9}
_NEW_SEGMENT = "32766"


def read(path: Path, limits: Limits) -> Opened:
    with path.open("rb") as file:
        fixed = file.read(256)
        version = float(fixed[4:8])
        n_stated, numerator, denominator = struct.unpack_from("<qII", fixed, 236)
        (n,) = struct.unpack_from("<I" if version < 1.9 else "<H", fixed, 252)
        record_s = (numerator or 1) / denominator
        limits.require_shape(path.name, n, n_stated * record_s)
        table = file.read(256 * n)
        counts = struct.unpack_from(f"<{n}I", table, 216 * n)
        types = struct.unpack_from(f"<{n}I", table, 220 * n)
        record_bytes = sum(c * _WIDTHS[t] for c, t in zip(counts, types, strict=True))
        limits.require_size(path.name, n_stated * record_bytes)
        n_data_bytes = path.stat().st_size - file.tell()
        n_found = min(n_data_bytes // record_bytes, n_stated)
        file.seek(n_found * record_bytes, 1)
        events = file.read(8) if n_found == n_stated else b""
    n_events = int.from_bytes(events[4:] if version < 1.94 else events[1:4], "little")
    if n_found < 1 or (n_found < n_stated and version < 1.9):
        raise ReadError(
            f"{path.name} holds {max(n_found, 0) * record_s:g} s of the {n_stated * record_s:g} s "
            "that its header states. Copy it again."
        )
    if 6 * n_events > n_data_bytes - n_found * record_bytes:
        raise ReadError(f"{path.name} ends within its list of events. Copy it again.")
    refuse_text(path, 256 * (n + 1))

    stage = Stage()
    raw = mne.io.read_raw_gdf(stage.link(path, "source.gdf"), verbose="error")
    if _NEW_SEGMENT in raw.annotations.description:
        raw.annotations.rename({_NEW_SEGMENT: "boundary"})
    opened = _with_units(stage.held_by(from_raw("GDF", raw)), table, version)
    if len(set(counts)) > 1:
        opened = _with_mixed_rates(opened, counts, record_s)
    if n_found < n_stated:
        opened = shortened(opened, n_found * max(counts))
        opened = noting(opened, truncated(n_found * record_s, n_stated * record_s))
    return opened


def _with_units(opened: Opened, table: bytes, version: float) -> Opened:
    n, channels, gains = len(opened.channels), [], []
    for row, channel in enumerate(opened.channels):
        if version < 1.9:
            text = table[96 * n + 8 * row :][:8].decode("latin-1").strip()
            unit_v, by_mne = volts(text), 1e-6 if text.startswith("uV") else 1.0
        else:
            (code,) = struct.unpack_from("<H", table, 102 * n + 2 * row)
            unit_v = _VOLTS.get(code) or volts(table[96 * n + 6 * row :][:6].decode("latin-1"))
            by_mne = _VOLTS[code] if code in (4274, 4275) else 1.0
        if channel.type == "stim":
            unit_v = by_mne = 1.0
        channels.append(replace(channel, unit_v=unit_v or by_mne, unit_is_guessed=unit_v is None))
        gains.append((unit_v or by_mne) / by_mne)
    return scaled(replace(opened, channels=tuple(channels)), gains)


def _with_mixed_rates(opened: Opened, counts: tuple[int, ...], record_s: float) -> Opened:
    """MNE brings every channel to the highest rate, but only whole records to the right place."""
    eeg_count, step = rates.eeg_rate([c.label for c in opened.channels], counts), max(counts)
    off = [
        c
        for c, n in zip(opened.channels, counts, strict=True)
        if n != eeg_count and c.type != "stim"
    ]

    def samples(start: int, stop: int) -> FloatArray:
        first = start - start % step
        return opened.samples(first, stop + -stop % step)[:, start - first : stop - first]

    channels = tuple(
        replace(c, type=rates.auxiliary_type(c.label), type_is_sure=True) if c in off else c
        for c in opened.channels
    )
    finding = rates.mixed_rates([c.label for c in off], eeg_count / record_s)
    return noting(replace(opened, channels=channels, samples=samples), *[finding] * bool(off))
