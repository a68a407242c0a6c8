"""FIF: continuous or epoched, gzipped or not, in one file or split over several."""

from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.limits import Limits
from eegret.reading.events import Marks
from eegret.reading.formats.editing import as_epochs, noting, readable_length, shortened
from eegret.reading.formats.fif_parts import chain, part_names
from eegret.reading.formats.staging import Stage
from eegret.reading.opened import Opened, cut_short, from_info, from_raw
from eegret.tables import parse_table
from eegret.timeline import Event

_FIRST = "first_part.fif"


def read(path: Path, limits: Limits) -> Opened:
    parts, stage, name = list(chain(path, limits)), Stage(), _FIRST
    limits.require_shape(path.name, parts[0].n_channels)
    for index, part in enumerate(parts, 1):
        if name.endswith(".gz"):  # MNE itself unzips a part that is named so.
            stage.link(part.path, name)
        else:
            stage.unzipped(part.path, name, limits)
        name = part.next_name or part_names(_FIRST, index)[0]

    if parts[0].has_epochs:
        if any(part.is_cut for part in parts):
            raise ReadError(f"{path.name} breaks off within its epochs. Copy it again.")
        return stage.held_by(_epochs(stage.folder / _FIRST))
    try:
        raw = mne.io.read_raw_fif(stage.folder / _FIRST, allow_maxshield="yes", verbose="error")
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
        raise ReadError(
            f"{path.name} is a FIF file with no recording and no epochs in it. Give the "
            "continuous recording instead."
        ) from None
    if any(Path(file).parent != stage.folder for file in raw.filenames):
        raise ValueError("a part lies in another folder")
    opened = stage.held_by(from_raw("FIF", raw))
    if parts[-1].is_cut:
        opened = shortened(opened, readable_length(opened))
        opened = noting(opened, cut_short(opened.n_samples / opened.sfreq))
    if parts[0].has_previous:
        message = (
            "This file is a later part of a split recording, and was read without the earlier "
            "ones. To read it whole, give the first part along with it."
        )
        opened = noting(opened, Finding(code="later_part", message=message, level="warning"))
    return opened


def _epochs(path: Path) -> Opened:
    epochs = mne.read_epochs(path, proj=False, preload=False, verbose="error")
    length, offset = len(epochs.times), round(epochs.tmin * epochs.info["sfreq"])
    names = {code: name for name, code in epochs.event_id.items()}
    zero = min(max(-offset, 0), length - 1)
    codes = enumerate(epochs.events[:, 2].tolist())
    events = [Event(sample=index * length + zero, name=names[code]) for index, code in codes]

    def samples(picks: list[int], start: int, stop: int) -> FloatArray:
        first = start // length
        block = epochs[first : -(-stop // length)].get_data(picks, verbose="error")
        return np.hstack(block, dtype=np.float64)[:, start - first * length : stop - first * length]

    opened = from_info("FIF", epochs.info, length * len(events), samples, Marks(events))
    if epochs.metadata is not None:
        # Here `onset` must be the time in the epochs laid end to end.
        table = epochs.metadata.rename(
            columns=lambda name: f"stored_{name}" if str(name).lower() == "onset" else name
        )
        table["onset"] = [event.sample / opened.sfreq for event in events]
        text = table.to_csv(sep="\t", index=False)
        opened = replace(opened, trials=parse_table(text, name="The metadata", wanted=["onset"]))
    return as_epochs(opened, length=length, offset=offset)
