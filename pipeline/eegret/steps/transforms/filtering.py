"""What the linear filters share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.signal import periodogram

from eegret.arrays import MICROVOLTS, FloatArray, window_starts
from eegret.logs import Series, Sketch
from eegret.signals import Signal
from eegret.steps.step import Context, NotApplicableError, Transform

Band = tuple[float, float]

_SEGMENTS = 8
_POINTS = 256


class Filter(Transform):
    linear = True

    apply_to: Literal["data", "copy"] = "data"
    """With `copy`, only detection and ICA see the filter, and the exported data stay without."""

    @property
    def on_copy(self) -> bool:
        return self.apply_to == "copy"

    @property
    def data(self) -> str:
        """The subject of the sentence for the methods."""
        return "For detection and ICA only, a copy was" if self.on_copy else "The data were"

    def apply(
        self, context: Context, change: Callable[[FloatArray], FloatArray], *, reach_s: float
    ) -> None:
        """Filter the signal, and sketch what that does. The filter rings for about `reach_s`."""
        base = context.base
        freqs, before = _spectrum(base)
        base.rewrite_channels(change)
        context.sketch(
            Sketch(
                title="Spectrum",
                caption=f"The median scalp channel, over up to {_SEGMENTS} segments.",
                x_label="Frequency (Hz)",
                y_label="dB re 1 µV²/Hz",
                series=(
                    Series(name="Before", x=freqs, y=before),
                    Series(name="After", x=freqs, y=_spectrum(base)[1]),
                ),
            )
        )
        half = max(_POINTS // 8, round(min(reach_s, 60) * base.sfreq))
        samples = np.arange(-2 * half, 2 * half + 1)
        step = np.heaviside(samples, 1)
        # Denser near the step, where the response changes fastest.
        shown = 2 * half + np.unique(np.round(half * np.linspace(-1, 1, _POINTS) ** 3).astype(int))
        times = samples[shown] / base.sfreq
        context.sketch(
            Sketch(
                title="Step response",
                caption="What the filter makes of a sudden step, before it as well as after.",
                x_label="Time (s)",
                y_label="Amplitude",
                series=(
                    Series(name="Step", x=times, y=step[shown]),
                    Series(name="Filtered", x=times, y=change(step[None])[0, shown]),
                ),
            )
        )

    def possible(
        self, context: Context, highpass: Band | None, lowpass: Band | None
    ) -> tuple[Band | None, Band | None]:
        """Those of two transition bands that end below the Nyquist frequency."""
        sfreq = context.base.sfreq
        if highpass and highpass[1] >= sfreq / 2:
            raise NotApplicableError(f"a rate of {sfreq:g} Hz is too low for its high-pass")
        if lowpass and (lowpass[0] >= sfreq / 2 or lowpass[1] > sfreq / 2):
            if not highpass:
                raise NotApplicableError(f"a rate of {sfreq:g} Hz is too low for it", level="info")
            message = f"The low-pass was skipped: a rate of {sfreq:g} Hz is too low for it."
            context.note("step_skipped", message, "info")
            return highpass, None
        return highpass, lowpass


def require_a_band(highpass_hz: float | None, lowpass_hz: float | None) -> None:
    if highpass_hz is None and lowpass_hz is None:
        raise ValueError("Give highpass_hz, lowpass_hz or both.")
    if highpass_hz and lowpass_hz and highpass_hz >= lowpass_hz:
        raise ValueError("The band that passes runs from highpass_hz up to lowpass_hz. Swap them.")


def band_in_words(highpass_hz: float | None, lowpass_hz: float | None) -> str:
    if highpass_hz and lowpass_hz:
        return f"band-pass filtered from {highpass_hz:g} to {lowpass_hz:g} Hz"
    return f"{'high' if highpass_hz else 'low'}-pass filtered at {highpass_hz or lowpass_hz:g} Hz"


def narrowed(
    base: Signal,
    highpass_hz: float | None,
    lowpass_hz: float | None,
    bands: tuple[Band | None, Band | None] = (None, None),
) -> Signal:
    """With these edges on record, where they lie within the earlier ones."""
    if highpass_hz and highpass_hz >= (base.highpass_hz or 0):
        base = replace(base, highpass_hz=highpass_hz, highpass_band_hz=bands[0])
    if lowpass_hz and lowpass_hz <= (base.lowpass_hz or np.inf):
        base = replace(base, lowpass_hz=lowpass_hz, lowpass_band_hz=bands[1])
    return base


def _spectrum(base: Signal) -> tuple[FloatArray, FloatArray]:
    pieces = base.timeline.pieces()
    length = min(round(2 * base.sfreq), max(stop - start for start, stop in pieces))
    starts = window_starts(pieces, length)
    chosen = starts[:: -(-len(starts) // _SEGMENTS)]
    segments = np.stack([base.window(at, at + length)[base.layout.scalp] for at in chosen])
    freqs, power = periodogram(MICROVOLTS * segments, base.sfreq, "hann")
    level = 10 * np.log10(np.median(power.mean(axis=0), axis=0) + 1e-12)
    return freqs[1 : _POINTS + 1], level[1 : _POINTS + 1]
