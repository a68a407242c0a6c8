"""Curry 7 (`.dat`), 8 and 9 (`.cdt`), which MNE reads through the maker's curryreader."""

import locale
import re
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.limits import Limits
from eegret.reading.events import Marks
from eegret.reading.formats import names
from eegret.reading.formats.binary import refuse_text
from eegret.reading.formats.editing import as_epochs, noting, scaled
from eegret.reading.formats.folder import by_stem
from eegret.reading.formats.staging import Stage
from eegret.reading.opened import Opened, StoredChannel, from_info, from_raw, truncated
from eegret.text import read_text
from eegret.timeline import Event

_HEADERS = (".cdt.dpa", ".cdt.dpo", ".dap")


def read(path: Path, limits: Limits) -> Opened:
    companions = by_stem(path, names.BY_STEM["Curry"])
    order = _HEADERS[::-1] if path.suffix.lower() == ".dat" else _HEADERS
    if (ending := next((ending for ending in order if ending in companions), None)) is None:
        raise ReadError(f"{path.name} needs {path.name}.dpa. Add that file and try again.")
    if ending == ".dap" and ".rs3" not in companions:
        raise ReadError(f"{path.name} needs {path.stem}.rs3. Add that file and try again.")
    texts = {ending: read_text(file) for ending, file in companions.items()}

    def field(key: str) -> str:
        return str(re.findall(rf"(?m)^\s*{key}\s*=[ \t]*(\S*)", texts[ending])[0])

    n, length, n_epochs = (int(field(key)) for key in ("NumChannels", "NumSamples", "NumTrials"))
    sfreq, n_stated = float(field("SampleFreqHz")), length * n_epochs
    limits.require_shape(path.name, n, n_stated / sfreq)
    limits.require_size(path.name, 4 * n * n_stated)
    if "2912E8D8" in field("DataGuid") or field("DataSampOrder") == "CHAN":
        raise ReadError(
            f"{path.name} is compressed, or stored channel by channel. Export it from Curry in "
            "the raw float format."
        )
    n_found = n_stated
    if "ASCII" not in (field("DataFormat"), field("DataByteOrder")):
        refuse_text(path)
        n_found = min(path.stat().st_size // (4 * n), n_stated)
    if n_found < n_stated:
        if n_epochs > 1 or not n_found:
            raise ReadError(
                f"{path.name} holds {n_found / sfreq:g} s of the {n_stated / sfreq:g} s that its "
                "header states. Copy it again."
            )
        texts[ending] = re.sub(r"(NumSamples\s*=).*", rf"\1 {n_found}", texts[ending], count=1)

    stage = Stage()
    for companion, text in texts.items():
        stage.write(text, f"source{companion}", locale.getpreferredencoding())
    staged = stage.link(path, "source.dat" if ending == ".dap" else "source.cdt")
    content = mne.io.read_raw_curry(staged, on_bad_hpi_match="ignore", verbose="error")
    if isinstance(content, mne.io.BaseRaw):
        opened = from_raw("Curry", content, unit_v=1e-6)
    else:
        opened = _epochs(content, round(float(field("TriggerOffsetUsec")) * sfreq / 1e6))
    if n_found < n_stated:
        opened = noting(opened, truncated(n_found / sfreq, n_stated / sfreq))
    return stage.held_by(_corrected(opened))


def _epochs(epochs: mne.BaseEpochs, offset: int) -> Opened:
    length, signal = len(epochs.times), np.hstack(epochs.get_data(verbose="error"))
    conditions = {code: name.strip() or str(code) for name, code in epochs.event_id.items()}
    zero = min(max(-offset, 0), length - 1)
    events = [
        Event(sample=index * length + zero, name=conditions.get(code, str(code)))
        for index, code in enumerate(epochs.events[:, 2].tolist())
    ]

    def samples(picks: list[int], start: int, stop: int) -> FloatArray:
        return np.array(signal[picks, start:stop], dtype=np.float64)

    opened = from_info("Curry", epochs.info, signal.shape[1], samples, Marks(events), unit_v=1e-6)
    return as_epochs(opened, length=length, offset=offset)


def _corrected(opened: Opened) -> Opened:
    def channel(row: int, stored: StoredChannel) -> StoredChannel:
        if stored.label.lower() == "trigger":  # A filter or a new reference can ruin its codes.
            values = 1e6 * opened.samples(0, min(opened.n_samples, 1000))[row]
            if np.allclose(values, np.rint(values), rtol=0, atol=0.01):
                return StoredChannel(stored.label, "stim", type_is_sure=True)
            return replace(stored, type="misc", type_is_sure=True)
        if stored.position is None:
            return stored
        x, y, z = stored.position  # Curry's axes point left and back, and MNE leaves them so.
        return replace(stored, position=(-x, -y, z))

    channels = tuple(channel(row, stored) for row, stored in enumerate(opened.channels))
    triggers = tuple(row for row, stored in enumerate(channels) if stored.type == "stim")
    opened = scaled(opened, [1e6 if stored.type == "stim" else 1 for stored in channels])
    return replace(opened, channels=channels, triggers=triggers)
