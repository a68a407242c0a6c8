"""The channels, times and reference in which a study's recordings are averaged."""

from fractions import Fraction

import numpy as np

from eegret.analyses.caps import Cap
from eegret.analyses.selecting import Span
from eegret.analyses.surveys import AVERAGE, DENSITY, Passband, Survey
from eegret.arrays import MICROVOLTS, FloatArray
from eegret.numerics.resampling import PASSED, resample_part
from eegret.values import Value

_CM2_PER_M2 = 1e4
_MOST_PHASES = 4096


class Frame(Value):
    cap: Cap
    sfreq: float
    first: int
    """The first sample, counted from time zero."""
    n_samples: int
    baseline_s: tuple[float, float] | None
    reference: str
    """In words."""

    @property
    def times(self) -> FloatArray:
        """Seconds from time zero."""
        return (self.first + np.arange(self.n_samples, dtype=np.float64)) / self.sfreq

    @property
    def span_s(self) -> Span:
        return self.first / self.sfreq, (self.first + self.n_samples - 1) / self.sfreq

    @property
    def is_density(self) -> bool:
        return self.reference.startswith(DENSITY)

    @property
    def unit(self) -> str:
        return "µV/cm²" if self.is_density else "µV"

    @property
    def squared_unit(self) -> str:
        return "(µV/cm²)²" if self.is_density else "µV²"

    def during(self, window_s: Span) -> slice:
        """From the sample nearest to its start to that nearest to its end, as in MNE."""
        start, last = (round(edge * self.sfreq) - self.first for edge in window_s)
        return slice(max(0, start), max(0, min(self.n_samples, last + 1)))

    def baselined(self, signal: FloatArray) -> FloatArray:
        if self.baseline_s is None:
            return signal
        baseline = signal[..., self.during(self.baseline_s)]
        return np.asarray(signal - baseline.mean(axis=-1, keepdims=True))

    def matrix(self, survey: Survey) -> FloatArray:
        """From a recording's scalp channels in MNE's units to these, in `unit`."""
        matrix = survey.cap.matrix_to(self.cap, survey.unsound)
        # The average of other channels is another reference.
        if self.reference == AVERAGE:
            matrix -= matrix.mean(axis=0)
        return matrix * (MICROVOLTS / _CM2_PER_M2 if self.is_density else MICROVOLTS)

    def estimated(self, survey: Survey) -> frozenset[int]:
        """These channels' rows where the recording's electrode was rejected or is lacking."""
        own = survey.cap.rows_for(self.cap)
        return frozenset(n for n, row in enumerate(own) if row is None or row in survey.rejected)

    def resampled(self, trials: FloatArray, samples: range, sfreq: float) -> FloatArray:
        """At these times, from `samples` at another rate. Time zero is a sample of both."""
        ratio = self._ratio(sfreq)
        wanted = self.first, self.first + self.n_samples
        if ratio == 1:
            return trials.take(np.arange(*wanted) - samples.start, axis=-1, mode="clip")
        rows = trials.reshape(-1, len(samples))
        return resample_part(
            lambda start, stop: rows[:, start - samples.start : stop - samples.start],
            (samples.start, samples.stop),
            wanted,
            ratio,
        ).reshape(*trials.shape[:-1], self.n_samples)

    def passband(self, survey: Survey) -> Passband:
        """What is left of a recording's at this rate."""
        own = survey.passband
        if self._ratio(survey.sfreq) == 1:
            return own
        nyquist = min(own.nyquist_hz, self.sfreq / 2)
        return Passband(own.low_hz, min(own.high_hz, PASSED * nyquist), nyquist)

    def _ratio(self, sfreq: float) -> Fraction:
        return Fraction(self.sfreq / sfreq).limit_denominator(_MOST_PHASES)
