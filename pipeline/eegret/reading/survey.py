"""One pass over a source's samples, for what its header doesn't say."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.signal import periodogram

from eegret.arrays import BoolArray, FloatArray, IntArray, blocks, true_runs
from eegret.numerics.line_noise import peak_prominence_db
from eegret.timeline import Gap

_MIN_PADDING_S = 0.025
_SEGMENT_S = 4.0


@dataclass(frozen=True)
class Survey:
    gaps: list[Gap]
    dead: IntArray
    """Rows that are mostly not numbers."""
    triggers: FloatArray
    typical_sd: float
    """Of the scalp channels that vary at all."""
    line_freq: float | None
    sha256: str


def survey(
    read: Callable[[int, int], FloatArray],
    shape: tuple[int, int],
    sfreq: float,
    *,
    scalp: IntArray,
    triggers: IntArray,
) -> Survey:
    n_channels, n_samples = shape
    segment = max(2, min(round(_SEGMENT_S * sfreq), n_samples))
    repeats = np.zeros(n_samples, dtype=bool)
    missing: list[list[tuple[int, int]]] = [[] for _ in range(n_channels)]
    trigger_values = np.empty((len(triggers), n_samples))
    digest, spectrum, spreads = hashlib.sha256(), _MeanSpectrum(segment, sfreq), []
    previous = np.full((len(scalp), 1), np.nan)

    for group in blocks(0, -(-n_samples // segment), width=n_channels * segment):
        start, stop = group.start * segment, min(group.stop * segment, n_samples)
        block = read(start, stop)
        digest.update(block.T.astype(np.float32).tobytes())
        trigger_values[:, start:stop] = block[triggers]
        finite = np.isfinite(block)
        for row in np.flatnonzero(~finite.all(axis=1)):
            missing[row] += [(start + a, start + b) for a, b in true_runs(~finite[row])]
        eeg = np.where(finite[scalp], block[scalp], 0.0)
        repeats[start:stop] = (np.diff(eeg, prepend=previous) == 0).all(axis=0)
        previous = eeg[:, -1:]
        spreads.append((eeg - eeg[:, :1]).std(axis=1))
        spectrum.add(eeg)

    lost = np.array([sum(b - a for a, b in runs) for runs in missing])
    dead = np.flatnonzero(lost > n_samples / 2)
    holes = np.zeros(n_samples, dtype=bool)
    for row in np.setdiff1d(scalp, dead):
        for a, b in missing[row]:
            holes[a:b] = True
    lively = np.concatenate(spreads)
    lively = lively[lively > 0]
    return Survey(
        gaps=_gaps(holes, repeats, sfreq),
        dead=dead,
        triggers=trigger_values,
        typical_sd=float(np.median(lively)) if lively.size else 0.0,
        line_freq=spectrum.mains(),
        sha256=digest.hexdigest(),
    )


def _gaps(holes: BoolArray, repeats: BoolArray, sfreq: float) -> list[Gap]:
    """Padding is where every scalp channel stands still, which no amplifier's noise allows."""
    gaps = [Gap(start=a, stop=b, reason="missing samples") for a, b in true_runs(holes)]
    shortest = max(3, _MIN_PADDING_S * sfreq)
    return gaps + [
        Gap(start=a - 1, stop=b, reason="flat padding")
        for a, b in true_runs(repeats & ~holes)
        if b - a >= shortest
    ]


class _MeanSpectrum:
    """Each channel's mean log spectrum, which a burst of artefact barely moves."""

    def __init__(self, segment: int, sfreq: float) -> None:
        self._segment, self._sfreq = segment, sfreq
        self._log_sum, self._count = np.zeros(()), np.zeros(())

    def add(self, eeg: FloatArray) -> None:
        if n := eeg.shape[1] // self._segment:
            segments = eeg[:, : n * self._segment].reshape(len(eeg), n, self._segment)
            power = periodogram(segments, self._sfreq, window="hann")[1]
            alive = np.ptp(segments, axis=-1, keepdims=True) > 0
            self._log_sum = self._log_sum + np.sum(np.log(power + 1e-300) * alive, axis=1)
            self._count = self._count + alive.sum(axis=1)

    def mains(self) -> float | None:
        """50 or 60 Hz, whichever stands out more, if either stands out beyond chance."""
        if not self._count.any():
            return None
        alive = self._count[:, 0] > 0
        power = np.exp(self._log_sum[alive] / self._count[alive])
        freqs = np.asarray(np.fft.rfftfreq(self._segment, 1 / self._sfreq), dtype=np.float64)
        # The log of one periodogram bin has an SD of 5.57 dB, whatever the signal.
        chance_db = 5.57 / np.sqrt(self._count[alive, 0])
        scores = {}
        for mains in (50.0, 60.0):
            if (prominence := peak_prominence_db(freqs, power, mains)) is not None:
                # Mains often enters through a few poor contacts, so the worst channel tells.
                scores[mains] = float(np.max(prominence - np.maximum(4.5 * chance_db, 2)))
        best = max(scores, key=scores.__getitem__, default=None)
        return best if best and scores[best] > 0 else None
