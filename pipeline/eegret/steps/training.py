"""The data on which a decomposition is fitted."""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from eegret.arrays import FloatArray, IntArray, blocks, evenly_spread, window_starts
from eegret.chain.replay import Replay
from eegret.cleaning import Cleaned
from eegret.decompositions import Decomposition
from eegret.numerics.covariance import mean_and_covariance, whitener
from eegret.numerics.filters import cosine_band

_SEGMENT_S = 2.0
_HELD = 2**24
"""Up to this many values are read once, and kept for every pass."""


class Training:
    """What a decomposer fits: segments of one length, from the kept epochs or all the kept time.

    Attributes
    ----------
    n_samples
        Of all segments together.

    Methods
    -------
    white_samples(most)
        As one matrix.
    white_segments()
        In batches, for a method that needs time in order.
    """

    def __init__(
        self,
        cleaned: Cleaned,
        rows: IntArray,
        *,
        continuous: bool,
        band_hz: tuple[float | None, float | None] = (None, None),
        most_s: float | None = None,
    ) -> None:
        self._cleaned, self.rows, self.continuous = cleaned, rows, continuous
        base = cleaned.run.base
        self._segments: list[tuple[int, int, int | None]]
        if continuous:
            pieces = cleaned.good_pieces()
            length = min(round(_SEGMENT_S * base.sfreq), max(b - a for a, b in pieces))
            starts = window_starts(pieces, length)
            self._segments = [(at, at + length, None) for at in starts]
        else:
            length = base.epochs.length
            self._segments = [(*base.epochs.extent(e), e) for e in cleaned.kept_epochs.tolist()]
        self._n_kept = length * len(self._segments)
        if most_s and self._n_kept > most_s * base.sfreq:
            count = math.ceil(most_s * base.sfreq / length)
            self._segments = evenly_spread(self._segments, count)
        self._limited = partial(
            cosine_band, sfreq=base.sfreq, low_hz=band_hz[0], high_hz=band_hz[1]
        )
        self.seconds = length * len(self._segments) / base.sfreq
        self._is_limited = any(band_hz)
        self.length = len(self._limited(np.zeros(length)))
        """Of a segment, which a low-pass shortens."""
        self.n_samples = self.length * len(self._segments)
        rank = int(np.linalg.matrix_rank(cleaned.link.composed[rows]))
        beside_scalp = len(np.setdiff1d(rows, base.layout.scalp))
        self.rank = min(rank, (base.rank or rank) + beside_scalp)
        """At most this many components are fitted."""

    @cached_property
    def whitening(self) -> FloatArray:
        """From `rows` to their largest principal components, with unit variance."""
        return whitener(self._moments[1], max_rank=self.rank)

    def white_segments(self) -> Iterator[FloatArray]:
        """Centred and whitened, in batches of shape (segments, components, samples)."""
        mean = self._moments[0][:, None]
        return (self.whitening @ (batch - mean) for batch in self._fitted())

    def white_samples(self, most: int) -> FloatArray:
        """Centred and whitened, components by samples, evenly thinned to at most `most`."""
        stride, mean = math.ceil(self.n_samples / most), self._moments[0][:, None]
        parts, passed = [], 0
        for batch in self._fitted():
            flat = np.hstack(batch)  # type: ignore[call-overload]
            parts.append(self.whitening @ (flat[:, -passed % stride :: stride] - mean))
            passed += flat.shape[1]
        return np.hstack(parts)

    def decomposition(self, weights: FloatArray) -> Decomposition:
        """Of `weights`, which unmix `rows`."""
        run, composed = self._cleaned.run, self._cleaned.link.composed
        rows = np.concatenate(
            [run.base.layout.referenced, np.setdiff1d(self.rows, run.base.layout.referenced)]
        )
        covariance = np.zeros_like(composed)
        _, covariance[np.ix_(rows, rows)] = mean_and_covariance(
            self._batches(self._cleaned.locally_repaired(), rows)
        )
        return Decomposition.from_fit(
            weights,
            fitted=self.rows,
            composed=composed,
            covariance=covariance,
            stage=len(run.chain),
            continuous=self.continuous,
            n_samples=self._n_kept,
            left_out=[
                f"{d.kind}:{d.target}" for d in self._cleaned.decisions if d.verdict == "reject"
            ],
        )

    def trained(self, decomposition: Decomposition) -> bool:
        """Whether nothing has been rejected or repaired since `decomposition` was fitted."""
        return (
            decomposition.stage == len(self._cleaned.run.chain)
            and decomposition.continuous == self.continuous
            and decomposition.n_samples == self._n_kept
            and np.array_equal(decomposition.fitted, self.rows)
        )

    @cached_property
    def _moments(self) -> tuple[FloatArray, FloatArray]:
        return mean_and_covariance(self._fitted())

    def _fitted(self) -> Iterator[FloatArray]:
        return iter(self._held) if self.n_samples * len(self.rows) <= _HELD else self._read()

    @cached_property
    def _held(self) -> list[FloatArray]:
        return list(self._read())

    def _read(self) -> Iterator[FloatArray]:
        return self._batches(self._cleaned.replay(self._cleaned.run.chain), self.rows)

    def _batches(self, replay: Replay, rows: IntArray) -> Iterator[FloatArray]:
        width = len(self._cleaned.run.base.layout) * (self._segments[0][1] - self._segments[0][0])
        for group in blocks(0, len(self._segments), width=width):
            batch = np.stack([replay.window(*segment)[rows] for segment in self._segments[group]])
            yield self._limited(batch) if self._is_limited else batch
