from collections import defaultdict

import numpy as np
from pydantic import Field
from scipy.signal.windows import tukey

from eegret.arrays import MICROVOLTS, FloatArray, IntArray
from eegret.logs import Series, Sketch
from eegret.numerics.filters import butterworth, cosine_band
from eegret.numerics.heartbeat import (
    BAND_HZ,
    Rhythm,
    beat_wave,
    candidate_filters,
    find_beats,
    locking,
    periodicity,
)
from eegret.signals import Signal
from eegret.steps.sampling import sample_bins
from eegret.steps.step import Context, NotApplicableError, Transform

_WAVE_S = (-0.25, 0.45)
_MIN_BEATS = 30
_MOST_BEATS = 1000
_MIN_PROMINENCE = 3.5
_CANDIDATES = 2


class RemoveHeartbeat(Transform):
    """Subtracts the mean wave of a heartbeat at every beat. It needs no ECG, but uses one.

    Brain activity that is locked to the heart goes with it, so switch it off to study that.
    """

    name = "remove_heartbeat"
    title = "Remove the heartbeat"

    min_steadiness: float = Field(default=0.6, gt=0, lt=1)
    """The share of the time for which the beats must come steadily to be taken for a heart's."""

    def describe(self) -> str:
        return "Where heartbeats showed, their mean wave was subtracted at each beat."

    def transform(self, context: Context) -> Signal:
        base = context.base
        beats = self._beats(context)
        first, last = (round(s * base.sfreq) for s in _WAVE_S)
        whole = [at for at in beats.tolist() if not base.timeline.flaw(at + first, at + last)]
        if len(whole) < _MIN_BEATS:
            raise NotApplicableError("it shows in too few beats", level=None)
        rows, chosen = base.layout.referenced, whole[:: -(-len(whole) // _MOST_BEATS)]
        halves = [_mean_wave(base, rows, chosen[half::2], first, last) for half in (0, 1)]
        wave = beat_wave(halves, np.flatnonzero(np.isin(rows, context.cleaned.link.kept)))
        if not wave.any():
            raise NotApplicableError("it is too weak on the scalp to matter", level=None)
        for at in whole:
            base.samples[rows, at + first : at + last] -= wave
        self._report(context, beats, wave[np.isin(rows, context.cleaned.link.kept)], first)
        return base

    def _beats(self, context: Context) -> IntArray:
        base = context.base
        if base.sfreq < 2.5 * BAND_HZ[1]:
            raise NotApplicableError(f"a rate of {base.sfreq:g} Hz is too low for it", level="info")
        ecg = [row for row, channel in enumerate(base.layout.channels) if channel.type == "ecg"]
        rhythm = self._steadiest(base, np.eye(len(base.layout))[ecg[:_CANDIDATES]])
        if not (rhythm := rhythm or self._steadiest(base, _likely_filters(context))):
            raise NotApplicableError("no heartbeat shows", level=None)
        by_name = defaultdict(list)
        for event in base.timeline.events:
            by_name[event.name].append(event.sample)
        for samples in (*by_name.values(), [event.sample for event in base.timeline.events]):
            if len(samples) > 1 and locking(rhythm.beats, np.array(samples), base.sfreq) > 0.25:
                raise NotApplicableError(
                    "the beats keep time with the events, so they may be responses", level="info"
                )
        return rhythm.beats

    def _steadiest(self, base: Signal, filters: FloatArray) -> Rhythm | None:
        if not len(filters):
            return None
        signals = np.zeros((len(filters), base.timeline.n_samples))
        for block in base.time_blocks():
            signals[:, block] = filters.astype(np.float32) @ base.samples[:, block]
        pieces = base.timeline.pieces()
        for start, stop in pieces:
            signals[:, start:stop] = butterworth(
                signals[:, start:stop],
                base.sfreq,
                highpass_hz=BAND_HZ[0],
                lowpass_hz=BAND_HZ[1],
                order=2,
            )
        present = np.concatenate([np.arange(start, stop) for start, stop in pieces])
        rhythms = [find_beats(signal[present], base.sfreq) for signal in signals]
        best = max(rhythms, key=lambda rhythm: rhythm.steadiness)
        if best.steadiness < self.min_steadiness or best.prominence < _MIN_PROMINENCE:
            return None
        return best._replace(beats=present[best.beats])

    def _report(self, context: Context, beats: IntArray, wave: FloatArray, first: int) -> None:
        sfreq = context.base.sfreq
        wave = MICROVOLTS * (wave - wave.mean(axis=0))
        largest, rate = (
            wave[np.abs(wave).max(axis=1).argmax()],
            60 * sfreq / np.median(np.diff(beats)),
        )
        context.description = (
            f"The mean wave of {len(beats)} heartbeats ({rate:.0f} a minute, up to "
            f"{np.abs(largest).max():.1f} µV) was subtracted at each beat."
        )
        context.note("heartbeat", context.description, "info")
        times = (first + np.arange(len(largest))) / sfreq
        context.sketch(
            Sketch(
                title="Heartbeat",
                caption="What was subtracted at each beat, on the channel where it is largest.",
                x_label="Time from the beat (s)",
                y_label="µV",
                series=(Series(name="Wave", x=times, y=largest),),
            )
        )


def _likely_filters(context: Context) -> FloatArray:
    """Over all rows: the mixtures of the kept channels that pulse most like a heart."""
    base, rows = context.base, context.cleaned.link.kept
    length = round(base.sfreq)
    bins = cosine_band(sample_bins(context.cleaned, rows, length, most_s=120), base.sfreq, *BAND_HZ)
    bins -= bins.mean(axis=0)
    powers = np.vecdot(bins, bins)
    unrest = (powers / np.maximum(np.median(powers, axis=1, keepdims=True), 1e-30)).max(axis=0)
    quiet = bins[:, unrest <= np.quantile(unrest, 0.75)].reshape(len(rows), -1)
    candidates = candidate_filters(quiet.astype(np.float64))
    pulsing = periodicity(
        candidates @ bins.reshape(len(rows), -1), bins.shape[-1] * base.sfreq / length
    )
    best = candidates[np.argsort(-pulsing)[:_CANDIDATES]]
    filters = np.zeros((len(best), len(base.layout)))
    filters[:, rows] = best - best.mean(axis=1, keepdims=True)
    return filters


def _mean_wave(base: Signal, rows: IntArray, beats: list[int], first: int, last: int) -> FloatArray:
    """Each channel of a beat weighs less the more else goes on in it."""
    total, weights = np.zeros((len(rows), last - first)), np.zeros((len(rows), 1))
    ramp = np.linspace(-1, 1, last - first)
    ramp /= np.linalg.norm(ramp)
    for at in beats:
        part = base.samples[rows, at + first : at + last].astype(np.float64)
        part -= part.mean(axis=1, keepdims=True) + np.outer(part @ ramp, ramp)
        weight = 1 / np.maximum(np.vecdot(part, part), 1e-30)[:, None]
        total += weight * part
        weights += weight
    return np.asarray(total / weights * tukey(last - first, 0.3))
