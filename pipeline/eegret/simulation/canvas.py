"""A signal into which artefacts are planted, and the record of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eegret.arrays import MICROVOLTS, FloatArray, Single, blocks
from eegret.simulation.head import Head
from eegret.simulation.truth import Kind, Planted

ON_A_CHANNEL_UV = 5.0
"""The RMS from which an artefact counts as being on a channel: about half of the brain's."""


@dataclass
class Canvas:
    head: Head
    signal: Single
    """Volts, shape (channels, samples). It is changed in place."""
    sfreq: float
    line_freq: float
    planted: list[Planted] = field(default_factory=list)

    @property
    def n_samples(self) -> int:
        return int(self.signal.shape[1])

    @property
    def in_order(self) -> tuple[Planted, ...]:
        return tuple(sorted(self.planted, key=lambda one: one.start_s))

    def samples(self, seconds: float) -> int:
        return max(2, round(seconds * self.sfreq))

    def add(self, kind: Kind, maps: FloatArray, waves: NDArray[Any], *, start: int = 0) -> None:
        """Plant one artefact from sources that the electrodes see, and note it."""
        waves = np.atleast_2d(waves)[:, : self.n_samples - start]
        self.mix(maps, waves, start=start)
        self.note(kind, maps, waves, start=start)

    def mix(self, maps: FloatArray, waves: NDArray[Any], *, start: int = 0) -> None:
        """`maps` are µV, shape (electrodes, sources), and `waves` (sources, samples)."""
        mixing = self.head.wiring @ maps.reshape(len(self.head), -1) / MICROVOLTS
        during = self.signal[:, start : start + waves.shape[1]]
        for block in blocks(0, waves.shape[1], width=len(self.signal)):
            during[:, block] += mixing.astype(np.float32) @ waves[:, block].astype(np.float32)

    def note(self, kind: Kind, maps: FloatArray, waves: NDArray[Any], *, start: int = 0) -> None:
        """Sizes are taken against the median electrode, so the reference does not change them."""
        seen = maps.reshape(len(self.head), -1)[self.head.scalp]
        seen = seen - np.median(seen, axis=0)
        length = waves.shape[1]
        squares = np.sum(seen @ (waves @ waves.T) * seen, axis=1)
        rms_uv = np.sqrt(squares.clip(0) / length)
        is_on = rms_uv >= min(ON_A_CHANNEL_UV, rms_uv.max())
        largest = seen[rms_uv.argmax()].astype(waves.dtype) @ waves
        self.record(kind, self.head.scalp[is_on].tolist(), largest, start=start)

    def add_to_channel(
        self, kind: Kind, row: int, wave_uv: NDArray[Any], *, start: int = 0
    ) -> None:
        wave_uv = wave_uv[: self.n_samples - start]
        self.signal[row, start : start + len(wave_uv)] += wave_uv / MICROVOLTS
        self.record(kind, [row], wave_uv, start=start)

    def replace(self, kind: Kind, rows: list[int], volts: NDArray[Any], *, start: int = 0) -> None:
        """From `start` on, these channels hold `volts` and nothing of their own."""
        change = volts - self.signal[rows[0], start:]
        self.signal[rows, start:] = volts
        self.record(kind, rows, (change - change.mean()) * MICROVOLTS, start=start)

    def record(self, kind: Kind, rows: Sequence[int], wave_uv: NDArray[Any], *, start: int) -> None:
        planted = Planted(
            kind=kind,
            channels=tuple(self.head.layout.names[row] for row in sorted(rows)),
            start_s=start / self.sfreq,
            stop_s=(start + len(wave_uv)) / self.sfreq,
            peak_uv=float(np.abs(wave_uv).max()),
            rms_uv=float(np.sqrt(np.mean(np.square(wave_uv, dtype=np.float64)))),
        )
        self.planted.append(planted)
