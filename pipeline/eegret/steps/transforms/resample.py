import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from pydantic import Field

from eegret.arrays import FloatArray, blocks
from eegret.numerics.resampling import PASSED, resample_part
from eegret.reading.recording import Recording
from eegret.steps.context import Report
from eegret.steps.step import NotApplicableError, Reshape
from eegret.timeline import Timeline


class Resample(Reshape):
    """Changes the sampling rate. Events move to the nearest new sample."""

    name = "resample"
    title = "Resample"

    sfreq_hz: float = Field(default=250.0, ge=32, le=20_000)
    """The new rate. Activity up to 0.4 of it is kept."""
    upsample: bool = False
    """Also raise a lower rate, so that all recordings have the same."""

    whole_factor: bool = False
    """Divide the rate by the largest whole number that leaves at least the new rate."""

    def describe(self) -> str:
        rate = f"{'at least ' * self.whole_factor}{self.sfreq_hz:g} Hz"
        return f"The data were resampled to {rate} (polyphase, Kaiser window)."

    def reshape(self, recording: Recording, report: Report) -> Recording:
        old, stored, trials = recording.timeline, recording.stored_epochs, recording.trials
        ratio = Fraction(self.sfreq_hz / old.sfreq).limit_denominator(4096)
        if self.whole_factor and ratio < 1:
            ratio = Fraction(1, math.floor(1.01 / ratio))  # A clock may run a little slow.
        if ratio == 1 or (ratio > 1 and not self.upsample):
            raise NotApplicableError(f"the rate is {old.sfreq:g} Hz already", level=None)
        if stored:
            length, offset = stored.length * ratio, stored.offset * ratio
            if length.denominator > 1 or offset.denominator > 1:
                raise NotApplicableError(
                    f"the file is cut into epochs that have no whole number of samples at "
                    f"{self.sfreq_hz:g} Hz"
                )
            stored = replace(stored, length=int(length), offset=int(offset))
        if trials:
            samples = [None if at is None else round(at * ratio) for at in trials.samples]
            trials = replace(trials, samples=samples, tolerance=trials.tolerance * ratio + 1)
        timeline = _rescaled(old, ratio)
        report.description = self.model_copy(
            update={"sfreq_hz": timeline.sfreq, "whole_factor": False}
        ).describe()
        pieces = [(a, b, round(a * ratio), round(b * ratio)) for a, b in old.pieces()]

        def read(start: int, stop: int) -> FloatArray:
            signal = np.zeros((len(recording.layout), stop - start))
            width = len(signal) * math.ceil(1 / ratio)
            for *piece, first, last in pieces:
                for part in blocks(max(first, start), min(last, stop), width=width):
                    signal[:, part.start - start : part.stop - start] = _part(
                        recording, (piece[0], piece[1]), (part.start, part.stop), ratio
                    )
            return signal

        spans = {
            (math.floor(start * ratio), min(math.ceil(stop * ratio), timeline.n_samples)): fault
            for (start, stop), fault in recording.bad_spans.items()
        }
        passed_hz = PASSED * min(old.sfreq, timeline.sfreq) / 2
        return replace(
            recording,
            timeline=timeline,
            lowpass_hz=min(recording.lowpass_hz or np.inf, passed_hz),
            bad_spans={span: fault for span, fault in spans.items() if span[0] < span[1]},
            bad_epochs=frozenset(
                (round(start * ratio), round(stop * ratio)) for start, stop in recording.bad_epochs
            ),
            stored_epochs=stored,
            trials=trials,
            read=read,
        )


def _part(
    recording: Recording, piece: tuple[int, int], wanted: tuple[int, int], ratio: Fraction
) -> FloatArray:
    """A trigger channel's codes must not be smoothed, so it takes the nearest old sample."""
    signal = resample_part(recording.read, piece, wanted, ratio)
    if coded := [row for row, c in enumerate(recording.layout.channels) if c.type == "stim"]:
        nearest = (
            np.round(np.arange(*wanted) / float(ratio)).astype(int).clip(piece[0], piece[1] - 1)
        )
        signal[coded] = recording.read(nearest[0], nearest[-1] + 1)[coded][:, nearest - nearest[0]]
    return signal


def _rescaled(old: Timeline, ratio: Fraction) -> Timeline:
    n_samples = round(old.n_samples * ratio)
    gaps = [
        gap.model_copy(update={"start": round(gap.start * ratio), "stop": round(gap.stop * ratio)})
        for gap in old.gaps
    ]
    # A gap too short for a new sample is still a break.
    breaks = {round(at * ratio) for at in old.breaks} | {g.start for g in gaps if g.start == g.stop}
    events = (
        event.model_copy(
            update={
                "sample": min(round(event.sample * ratio), n_samples - 1),
                "length": round(event.length * ratio),
            }
        )
        for event in old.events
    )
    return Timeline(
        sfreq=float(Fraction(old.sfreq) * ratio),
        n_samples=n_samples,
        origin=round(old.origin * ratio),
        events=tuple(events),
        breaks=tuple(sorted(breaks - {0, n_samples})),
        gaps=tuple(gap for gap in gaps if gap.start < gap.stop),
    )
