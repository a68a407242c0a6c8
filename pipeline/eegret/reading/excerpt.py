"""What a sample of the signal tells: its mains, band, rank, reference and bridges."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import detrend, periodogram
from scipy.sparse.csgraph import connected_components

from eegret.arrays import BoolArray, FloatArray, IntArray, evenly_spread, window_starts
from eegret.numerics.covariance import correlation
from eegret.numerics.line_noise import peak_prominence_db
from eegret.numerics.splines import spline_fit, spline_kernel
from eegret.timeline import Timeline

_SEGMENT_S = 4.0
_MAX_SEGMENTS = 60
_MAX_VALUES = 2**23
# Fewer samples than this for each channel say little about how channels relate.
_SAMPLES_PER_CHANNEL = 20


class Excerpt:
    """Segments of the scalp channels, spread evenly over a recording. Indices are into `scalp`."""

    def __init__(
        self, read: Callable[[int, int], FloatArray], timeline: Timeline, scalp: IntArray
    ) -> None:
        pieces = timeline.pieces()
        longest = max(stop - start for start, stop in pieces)
        length = min(round(_SEGMENT_S * timeline.sfreq) or 1, longest)
        starts = window_starts(pieces, length)
        count = min(len(starts), _MAX_SEGMENTS, max(2, _MAX_VALUES // (len(scalp) * length)))
        chosen = evenly_spread(starts, count)
        segments = np.stack([read(at, at + length)[scalp] for at in chosen])
        self._sfreq = timeline.sfreq
        self._moves = np.ptp(segments, axis=-1) > 0
        self.constant: BoolArray = np.ptp(segments, axis=(0, 2)) == 0
        self.live: BoolArray = self._moves.mean(axis=0) > 0.5
        self._segments: FloatArray = (
            detrend(segments) if length > 2 else segments - segments[..., :1]
        )

    def mains(self) -> float | None:
        """50 or 60 Hz, whichever stands out more, if either stands out beyond chance."""
        if (spectra := self._spectra) is None:
            return None
        # The log of one periodogram bin has an SD of 5.57 dB, whatever the signal.
        chance_db = 5.57 / np.sqrt(self._moves.sum(axis=0)[self.live])
        scores = {}
        for mains in (50.0, 60.0):
            if (prominence := peak_prominence_db(*spectra, mains)) is not None:
                # Mains often enters through a few poor contacts, so the worst channel tells.
                scores[mains] = float(np.max(prominence - np.maximum(4.5 * chance_db, 2)))
        best = max(scores, key=scores.__getitem__, default=None)
        return best if best and scores[best] > 0 else None

    def lowpass_hz(self) -> float | None:
        """About where the spectrum falls off a cliff, as only a filter makes it do."""
        if (spectra := self._spectra) is None:
            return None
        freqs, level = spectra[0], self._level(spectra, width_hz=3)
        ceiling = np.maximum.accumulate(level[::-1])[::-1]  # The most at or above each frequency.
        for i in np.flatnonzero((freqs >= 15) & (1.6 * freqs < 0.95 * freqs[-1])):
            if level[i] - ceiling[round(1.6 * i)] > 30:
                return float(round(freqs[np.argmax(ceiling < level[i] - 10)]))
        return None

    def highpass_hz(self) -> float | None:
        """About where the spectrum, which in raw EEG rises towards 0 Hz, falls instead."""
        if (spectra := self._spectra) is None or spectra[0][1] > 0.3 or len(self._segments) < 4:
            return None
        freqs, level = spectra[0], self._level(spectra, width_hz=0)
        plateau = np.quantile(level[(freqs > 0) & (freqs <= 6)], 0.75)
        if level[1] > plateau - 10:
            return None
        return float(freqs[1 + np.argmax(level[1:] > plateau - 6)])

    def is_average_referenced(self) -> bool:
        """Even unrelated channels would leave their mean 1/n of a channel's variance."""
        if (covariance := self._covariance) is None:
            return False
        return bool(covariance.sum() / len(covariance) < 0.01 * np.median(np.diag(covariance)))

    def rank(self) -> int | None:
        """The dimensions that hold signal, if earlier processing has left fewer than channels."""
        if (covariance := self._covariance) is None:
            return None
        variances = np.linalg.eigvalsh(covariance)[::-1]
        variances = variances.clip(min=1e-13 * variances[0])
        # What is left of a removed dimension is rounding, far below the amplifier's own noise.
        cliffs = (variances[1:] < variances[:-1] / 100) & (
            variances[1:] < 1e-4 * np.median(np.diag(covariance))
        )
        full = len(variances) - self.is_average_referenced()
        rank = min(full, int(cliffs.argmax()) + 1) if cliffs.any() else full
        return rank if rank < len(variances) else None

    def bridges(self) -> list[list[int]]:
        """Groups of channels that differ far less than neighbours do (Tenke and Kayser 2001)."""
        if self._covariance is None:
            return []
        live = np.flatnonzero(self.live)
        distances = []
        for segment in self._segments[:: -(-len(self._segments) // 15), live]:
            products = segment @ segment.T
            power = np.diag(products)
            distances.append(power[:, None] + power - 2 * products)
        distance = np.median(distances, axis=0)
        # The third nearest is a true neighbour even where three electrodes are bridged.
        usual = np.median(np.sort(distance, axis=1)[:, 3])
        n_groups, groups = connected_components(distance < 0.02 * usual, directed=False)
        members = (live[groups == group].tolist() for group in range(n_groups))
        return [group for group in members if len(group) > 1]

    def has_common_signal(self) -> bool:
        """Whether all channels share one signal, as a single reference electrode makes them."""
        covariance = self._covariance
        return covariance is not None and bool(np.median(correlation(covariance)) > 0.2)

    def power_at(self, sites: FloatArray, directions: FloatArray) -> FloatArray:
        """The variance that the live channels' spline has at `sites`, over their median one."""
        live, segments = directions[self.live], self._segments[:, self.live]
        weights = spline_fit(spline_kernel(live, live), spline_kernel(sites, live), ridge=1e-5)
        usual = np.median(segments.var(axis=-1), axis=1, keepdims=True) + 1e-300
        return np.asarray(np.median((weights @ segments).var(axis=-1) / usual, axis=0))

    @cached_property
    def _covariance(self) -> FloatArray | None:
        """Of the live channels. Each segment counts equally, so that no artefact dominates."""
        n_segments, _, length = self._segments.shape
        if not 4 <= self.live.sum() <= n_segments * length / _SAMPLES_PER_CHANNEL:
            return None
        products = (segment @ segment.T for segment in self._segments[:, self.live])
        return np.asarray(sum(p / max(np.trace(p), 1e-300) for p in products))

    @cached_property
    def _spectra(self) -> tuple[FloatArray, FloatArray] | None:
        """Each live channel's geometric mean over the segments, which an artefact barely moves."""
        if not self.live.any() or self._segments.shape[-1] < 16:
            return None
        freqs, power = periodogram(self._segments[:, self.live], self._sfreq, window="hann")
        moves = self._moves[:, self.live, None]
        return freqs, np.exp(np.sum(np.log(power + 1e-300) * moves, axis=0) / moves.sum(axis=0))

    @staticmethod
    def _level(spectra: tuple[FloatArray, FloatArray], *, width_hz: float) -> FloatArray:
        """The median channel in dB, smoothed so that narrow peaks and notches go."""
        freqs, power = spectra
        level = 10 * np.log10(np.median(power, axis=0) + 1e-300)
        return np.asarray(median_filter(level, size=1 + 2 * int(width_hz / freqs[1] / 2)))
