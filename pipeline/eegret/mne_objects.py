"""A cleaned signal as MNE's objects. No header field of the source reaches them."""

from pathlib import Path
from typing import TYPE_CHECKING

import mne
import numpy as np
import pandas as pd

from eegret.arrays import blocks
from eegret.chain.references import CurrentSourceDensity, Reference, final_reference
from eegret.engine.handing_over import hand_over, rejection_marks
from eegret.errors import EegretError
from eegret.numerics.sphere import HEAD_RADIUS_M
from eegret.signals import scratch_array

if TYPE_CHECKING:
    from eegret.cleaning import Cleaned


def to_epochs(cleaned: "Cleaned", scratch: Path | None = None) -> mne.EpochsArray:
    """With `scratch`, their samples are a memory map in that folder."""
    base, kept = cleaned.run.base, cleaned.kept_epochs
    grid = base.epochs
    if not kept.size:
        raise EegretError("Every epoch is rejected, so there is nothing to export. Keep one first.")
    shape = (len(kept), len(base.layout), grid.length)
    data = scratch_array(shape, np.float64, scratch) if scratch else np.empty(shape)
    filled = 0
    for batch in cleaned.baselined(kept):  # MNE's baseline would leave the mastoids out.
        data[filled : filled + len(batch)] = batch
        filled += len(batch)

    onsets = np.array(grid.onsets)[kept]
    conditions = [grid.conditions[epoch] for epoch in kept]
    codes = {name: code for name, code in grid.codes.items() if name in conditions}
    seconds = (base.timeline.origin + onsets) / grid.sfreq
    further = {name: [cells[epoch] for epoch in kept] for name, cells in grid.metadata.items()}
    # MNE refuses two events on one sample, so the later moves on. `onset` keeps the true time.
    steps = np.arange(len(kept))
    samples = np.maximum.accumulate(onsets - steps) + steps + base.timeline.origin
    return mne.EpochsArray(
        data,
        make_info(cleaned),
        events=np.column_stack([samples, np.zeros_like(samples), [codes[c] for c in conditions]]),
        event_id=codes,
        tmin=grid.times[0],
        baseline=grid.baseline and tuple(grid.times[[grid.baseline[0], grid.baseline[1] - 1]]),
        metadata=pd.DataFrame({"epoch": kept, "onset": seconds, "condition": conditions} | further),
        selection=kept,
        drop_log=tuple(("rejected",) if bad else () for bad in cleaned.rejected.epochs),
        verbose="error",
    )


def to_raw(cleaned: "Cleaned") -> mne.io.RawArray:
    base = cleaned.run.base
    data = np.empty(base.samples.shape)
    for block in blocks(0, base.timeline.n_samples, width=len(base.layout)):
        data[:, block] = cleaned.window(block.start, block.stop)
    raw = mne.io.RawArray(data, make_info(cleaned), verbose="error")
    raw.set_annotations(make_annotations(cleaned), verbose="error")
    if cleaned.run.recipe.unfinished:  # Later stages must not draw on an interpolated channel.
        raw.info["bads"] = [raw.ch_names[r] for r in np.flatnonzero(cleaned.rejected.channels)]
        raw.info["description"] = hand_over(cleaned).description
    return raw


def make_info(cleaned: "Cleaned") -> mne.Info:
    base = cleaned.run.base
    channels = base.layout.channels
    names = [_in_ascii(channel.name) for channel in channels]
    info = mne.create_info(names, base.sfreq, [channel.type for channel in channels])
    positions = {_in_ascii(c.name): np.array(c.position) for c in channels if c.type == "eeg"}
    # MNE lets only its own methods record a band or a reference, so they run on a dummy.
    dummy = mne.io.RawArray(np.zeros((len(channels), 64)), info, verbose="error")
    dummy.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"), verbose="error")
    for band in [(base.highpass_hz, None), (None, base.lowpass_hz)]:
        if any(band):
            dummy.filter(*band, method="iir", verbose="error")
    if isinstance(final_reference(cleaned.run.chain), CurrentSourceDensity):
        dummy = mne.preprocessing.compute_current_source_density(
            dummy, sphere=(0, 0, 0, HEAD_RADIUS_M), verbose="error"
        )
    elif any(isinstance(operation, Reference) for operation in cleaned.run.chain):
        dummy.set_eeg_reference("average", verbose="error")
    dummy.info["line_freq"] = base.line_freq
    unreplaced = np.setdiff1d(base.layout.scalp, cleaned.link.sound)
    dummy.info["bads"] = [names[row] for row in unreplaced]
    dummy.info["description"] = f"Eegret {cleaned.run.version}, recipe {cleaned.run.recipe.name}"
    return dummy.info


def make_annotations(cleaned: "Cleaned") -> mne.Annotations:
    timeline = cleaned.run.base.timeline
    marks = [(event.sample, event.sample + event.length, event.name) for event in timeline.events]
    if cleaned.run.recipe.unfinished:
        marks += rejection_marks(cleaned)
    else:
        marks += [(start, stop, "BAD_rejected") for start, stop in cleaned.rejected_time()]
    marks += [(gap.start, gap.stop, "BAD_ACQ_SKIP") for gap in timeline.gaps]
    marks += [
        (at, at, name) for at in timeline.breaks for name in ("BAD boundary", "EDGE boundary")
    ]
    return mne.Annotations(
        onset=[start / timeline.sfreq for start, _, _ in marks],
        duration=[(stop - start) / timeline.sfreq for start, stop, _ in marks],
        description=[name for _, _, name in marks],
    )


def _in_ascii(name: str) -> str:
    """MNE cannot save a channel whose name has any other character."""
    return name.encode("ascii", "backslashreplace").decode()
