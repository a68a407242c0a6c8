from collections.abc import Iterator
from functools import partial
from typing import ClassVar

import numpy as np
from pydantic import Field
from scipy.signal import resample_poly

from eegret.arrays import MICROVOLTS, BoolArray, FloatArray, evenly_spread
from eegret.decisions import Criterion, Decision
from eegret.numerics.prep import (
    NoisyChannels,
    TooFewForRansacError,
    TooFewForReferenceError,
    find_noisy_channels,
)
from eegret.steps.context import Context
from eegret.steps.scoring import against_limit, shown
from eegret.steps.step import Detector, NotApplicableError

_MAX_VALUES = 2**23
_LOWEST_RATE_HZ = 250
# Two of RANSAC's windows, so that none of them crosses a join.
_STRETCH_S = 10
_TESTS = {
    "flat": ("Flat", "The channel holds no signal."),
    "deviation": ("Amplitude", "Its amplitude has a robust z-score beyond ±5."),
    "hf_noise": ("High-frequency noise", "Its share above 50 Hz has a robust z-score over 5."),
    "correlation": ("Correlation", "It matches no channel by r = 0.4 in over 1% of the seconds."),
    "dropout": ("Dropouts", "It is flat in over 1% of the seconds."),
    "psd": (
        "Spectrum",
        "Its power in a band has a robust z-score over 3, or rises with frequency.",
    ),
    "ransac": ("Predictability", "Others predict it by under r = 0.75 for over 40% of the time."),
    "unusable": ("Unusable", "As recorded, it was flat, or both noisy and unlike any other."),
}


class PrepChannels(Detector):
    """Rejects the channels that PyPREP finds noisy under PREP's robust average reference."""

    name = "prep_channels"
    title = "Find bad channels (PREP)"
    citation = "Bigdely-Shamlo et al. (2015), through PyPREP"
    judges = "channel"
    criteria: ClassVar = {
        f"prep_{test}": Criterion(
            label=f"{label} (PREP)",
            side="high",
            meaning=f"1 means: {found} 0.5: only while the reference was being estimated.",
        )
        for test, (label, found) in _TESTS.items()
    } | {
        "prep_amplitude": Criterion(
            label="Robust SD",
            unit="µV",
            side="none",
            meaning="The channel's typical size under the robust reference.",
        )
    }

    ransac: bool = True
    """Also test how well other channels predict each one. This takes most of the time."""
    max_iterations: int = Field(default=4, ge=1, le=20)
    """PREP's limit on the rounds of finding noisy channels and estimating the reference anew."""
    matlab_strict: bool = False
    """Follow the original PREP's arithmetic, without the test of the spectrum that PyPREP adds."""
    max_length_s: float = Field(default=240.0, ge=30)
    """A longer recording is judged on this much, in 10 s stretches spread evenly over it."""
    seed: int = Field(default=0, ge=0, lt=2**32)
    """Of RANSAC's random draws."""

    def describe(self) -> str:
        tests = "amplitude, high-frequency noise, correlation"
        tests += ", spectrum" * (not self.matlab_strict) + ", predictability (RANSAC)" * self.ransac
        return (
            "Channels were rejected if PyPREP found them noisy under PREP's robust average "
            f"reference, by {tests} or dropouts, in up to {self.max_length_s:g} s of the recording."
        )

    def detect(self, context: Context) -> Iterator[Decision]:
        layout = context.base.layout
        kept = ~context.cleaned.rejected.channels[layout.scalp]
        found = self._search(context, kept)
        for i, row in enumerate(layout.scalp):
            evidence = [shown("prep_amplitude", MICROVOLTS * found.amplitude[i])]
            for test, failed in found.final.items() if kept[i] else ():
                once = test in found.earlier and found.earlier[test][i]
                value = 1.0 if failed[i] else 0.5 * once
                evidence.append(against_limit(f"prep_{test}", value, 0.5, typical=0))
            yield Decision.weigh("channel", layout.names[row], evidence)

    def _search(self, context: Context, kept: BoolArray) -> NoisyChannels:
        if context.base.sfreq <= 100:
            raise NotApplicableError("it needs a sampling rate above 100 Hz")
        layout = context.base.layout
        signal, sfreq = self._excerpt(context)
        if context.reference_row is not None:  # PyPREP would take its zeros for a dead channel.
            signal -= np.median(signal[kept], axis=0)
        search = partial(
            find_noisy_channels,
            signal,
            sfreq,
            np.array([layout.channels[row].position for row in layout.scalp]),
            ~kept,
            max_iterations=self.max_iterations,
            matlab_strict=self.matlab_strict,
            seed=self.seed,
        )
        try:
            try:
                found = search(ransac=self.ransac)
            except TooFewForRansacError:
                found = search(ransac=False)
                context.note(
                    "ransac_skipped",
                    "PREP's test of predictability (RANSAC) was skipped: it needs 14 channels, "
                    "over a quarter of them good.",
                )
                context.description = self.model_copy(update={"ransac": False}).describe()
                del found.final["ransac"]
        except TooFewForReferenceError:
            raise NotApplicableError(
                "nearly every channel fails its tests, so there is no robust reference. In a short "
                "recording one noisy second can do that. Check the channels by eye"
            ) from None
        for test, ran in (("ransac", self.ransac), ("psd", not self.matlab_strict)):
            if not ran:
                del found.final[test]
        return found

    def _excerpt(self, context: Context) -> tuple[FloatArray, float]:
        """The signal and its rate: all of it, if it is short enough and fits into memory."""
        sfreq, rows = context.base.sfreq, context.base.layout.scalp
        pieces = context.cleaned.good_pieces()
        seconds = sum(stop - start for start, stop in pieces) / sfreq
        if seconds < _STRETCH_S:
            raise NotApplicableError(f"it needs {_STRETCH_S} s of signal")
        wanted_s = min(seconds, self.max_length_s)
        fits = wanted_s * sfreq * len(rows) <= _MAX_VALUES
        factor = 1 if fits else max(1, int(sfreq // _LOWEST_RATE_HZ))
        wanted_s = min(wanted_s, _MAX_VALUES * factor / sfreq / len(rows))

        length = round(_STRETCH_S * sfreq)
        parts = [(at, min(at + length, b)) for a, b in pieces for at in range(a, b, length)]
        if wanted_s < seconds:
            count = max(1, int(len(parts) * wanted_s / seconds))
            parts = evenly_spread(parts, count)
        windows = (context.cleaned.window(start, stop)[rows] for start, stop in parts)
        signal = np.hstack([resample_poly(w, 1, factor, axis=1, padtype="edge") for w in windows])
        if wanted_s < seconds or factor > 1:
            context.note(
                "judged_on_excerpt",
                f"To limit time and memory, PREP judged the channels on "
                f"{signal.shape[1] * factor / sfreq:.0f} of the recording's {seconds:.0f} s, at "
                f"{sfreq / factor:g} Hz.",
                "info",
            )
        return signal, sfreq / factor
