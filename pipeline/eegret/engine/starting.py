"""A run before its first step: the signal as recorded, and what the file itself rejects."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from eegret import __version__
from eegret.channels import MIN_CHANNELS
from eegret.decisions import Criterion, Decision, Evidence
from eegret.engine.placing import place_epochs
from eegret.epoching import EpochGrid
from eegret.errors import NeedsInputError, ReadError
from eegret.measures.profiles import profile_uncleaned
from eegret.reading.recording import Recording
from eegret.recipes.recipe import Recipe
from eegret.runs import Run
from eegret.signals import Signal, scratch_array
from eegret.targets import span_target
from eegret.wording import counted

_CRITERIA = {
    "marked_in_file": Criterion(
        label="Marked in the file", side="high", meaning="1 if the source marks it as bad."
    ),
    "marked_by_site": Criterion(
        label="Marked by the site", side="high", meaning="1 if the site gave it as known to be bad."
    ),
    "clipped": Criterion(
        label="Clipped", side="high", meaning="1 if the signal sticks at the amplifier's limit."
    ),
    "missing_signal": Criterion(
        label="Missing signal",
        side="high",
        meaning="1 if the epoch touches a gap, a break or an end of the recording.",
    ),
}


def require_cleanable(recording: Recording) -> None:
    if obstacle := why_uncleanable(recording):
        raise ReadError(obstacle)
    if questions := [finding for finding in recording.findings if finding.level == "question"]:
        raise NeedsInputError(" ".join(q.message for q in questions), questions[0].code)


def start_run(recording: Recording, recipe: Recipe, scratch: Path | None) -> Run:
    """Its findings are those on the epochs, without the recording's own."""
    grid, findings = place_epochs(recording, recipe.epochs)
    base = copy_signal(recording, grid, scratch)
    return Run(
        recipe=recipe,
        version=__version__,
        source_sha256=recording.sha256,
        base=base,
        uncleaned=profile_uncleaned(base),
        chain=(),
        decompositions={},
        decisions=tuple(_first_decisions(recording, grid)),
        criteria=_CRITERIA,
        findings=tuple(findings),
        log=(),
        peeks=(),
    )


def why_uncleanable(recording: Recording) -> str | None:
    """What keeps any recipe from cleaning this recording, whatever its owner answers."""
    if (n_scalp := len(recording.layout.scalp)) < MIN_CHANNELS:
        return (
            f"The recording has {counted(n_scalp, 'scalp channel')}, and cleaning needs at least "
            f"{MIN_CHANNELS}. Check that this is the file with the EEG."
        )
    if not recording.timeline.pieces():
        return "Every scalp channel is flat throughout, so the file holds no EEG. Check the export."
    return None


def copy_signal(recording: Recording, grid: EpochGrid, scratch: Path | None) -> Signal:
    samples = scratch_array(
        (len(recording.layout), recording.timeline.n_samples), np.float32, scratch
    )
    base = Signal(
        samples,
        recording.layout,
        recording.timeline,
        grid,
        recording.line_freq,
        recording.highpass_hz,
        recording.lowpass_hz,
        recording.rank,
    )
    if earlier := recording.handover:
        if earlier.highpass_hz == base.highpass_hz:
            base = replace(base, highpass_band_hz=earlier.highpass_band_hz)
        if earlier.lowpass_hz == base.lowpass_hz:
            base = replace(base, lowpass_band_hz=earlier.lowpass_band_hz)
    for block in base.time_blocks():
        samples[:, block] = recording.read(block.start, block.stop)
    return base


def _first_decisions(recording: Recording, grid: EpochGrid) -> Iterator[Decision]:
    for name in recording.layout.scalp_rows:
        known = recording.bad_channels.get(name)
        yield Decision.weigh("channel", name, _fact(known) if known else ())
    for epoch in range(len(grid)):
        flaw = recording.timeline.flaw(*grid.extent(epoch))
        marked = _fact("marked_in_file") if grid.extent(epoch) in recording.bad_epochs else ()
        evidence = _fact("missing_signal") if flaw else marked
        yield Decision.weigh("epoch", str(epoch), evidence, locked=flaw)
    strays = sorted(recording.bad_epochs - {grid.extent(epoch) for epoch in range(len(grid))})
    spans = {**recording.bad_spans, **dict.fromkeys(strays, "marked_in_file")}
    for (start, stop), fault in spans.items():
        yield Decision.weigh("span", span_target(start, stop, grid.sfreq), _fact(fault))


def _fact(criterion: str) -> tuple[Evidence]:
    return (Evidence(criterion=criterion, value=1, threshold=0.5, margin=1),)
