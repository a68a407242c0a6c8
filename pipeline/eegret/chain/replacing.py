"""Operations that replace bad signal by an estimate from the good channels."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Literal

import numpy as np

from eegret.arrays import AnyFloats, FloatArray
from eegret.chain.faults import Faults
from eegret.chain.levels import Levels
from eegret.chain.links import Edit, Link, Local, Spatial
from eegret.numerics.covariance import correlation
from eegret.numerics.predictability import precision
from eegret.numerics.splines import spline_weights

_Predictor = Callable[[tuple[int, ...]], FloatArray]
"""From the rows that are bad at once to their weights, shape (those rows, all rows)."""

# Of a typical channel's variance. It keeps the weights finite where channels are bridged.
_INPAINT_NOISE = 1e-6
_LEAST_VARIANCE = 1e-18


class InterpolateChannels(Spatial):
    operation: Literal["interpolate_channels"] = "interpolate_channels"
    acts_on = ("channel",)

    def matrix(self, link: Link) -> FloatArray:
        layout = link.base.layout
        matrix = np.eye(len(layout))
        if (bad := np.flatnonzero(link.rejected.channels)).size:
            matrix[bad] = 0
            matrix[np.ix_(bad, link.kept)] = spline_weights(layout.kernel, link.kept, bad)
        return matrix


class _RepairCells(Local):
    """Replaces rejected cells and stretches by a weighted sum of the channels good at the time.

    The weights add up to 1, so the reference does not matter, even if it holds the fault.
    """

    acts_on = ("cell", "stretch")
    keeps_levels: bool = False
    """For a signal with offsets and drift, of which each channel has its own."""

    @abstractmethod
    def predictor(self, link: Link) -> _Predictor: ...

    def means(self, link: Link) -> FloatArray:
        return np.zeros(len(link.composed))

    def edit(self, link: Link) -> Edit | None:
        if not (faults := Faults(link)):
            return None
        kept, interpolated = link.kept, np.setdiff1d(link.sound, link.kept)
        spline = spline_weights(link.base.layout.kernel, kept, interpolated)
        predictor, means = cache(self.predictor(link)), self.means(link)
        levels = Levels(link) if self.keeps_levels else None

        def edit(signal: AnyFloats, start: int, epoch: int | None) -> None:
            for during, faulty in faults.within(start, start + signal.shape[1], epoch):
                rows = sorted(faulty)
                weights = predictor(tuple(rows))
                repair = weights @ signal[:, during]
                if levels:
                    first = start + during.start
                    for row, own, values in zip(rows, weights, repair, strict=True):
                        values += levels.line(row, rows, own, first, first + len(values))
                else:
                    repair += (means[rows] - weights @ means)[:, None]
                signal[rows, during] = repair
                # Channels that were interpolated earlier drew on the faulty ones.
                if interpolated.size:
                    signal[interpolated, during] = spline @ signal[kept, during]

        return edit


class InterpolateCells(_RepairCells):
    """By a spherical spline."""

    operation: Literal["interpolate_cells"] = "interpolate_cells"

    def predictor(self, link: Link) -> _Predictor:
        def weights(rows: tuple[int, ...]) -> FloatArray:
            sources = link.kept[~np.isin(link.kept, rows)]
            matrix = np.zeros((len(rows), len(link.composed)))
            matrix[:, sources] = spline_weights(link.base.layout.kernel, sources, np.array(rows))
            return matrix

        return weights


class _RegressCells(_RepairCells):
    """Keeps the moments of the valid signal, from which the regression on any channels follows.

    So a stretch that a person adds is repaired too, and a rejected channel predicts none.
    """

    mean: tuple[float, ...]
    """Of the base, by row."""
    covariance: tuple[tuple[float, ...], ...]

    def means(self, link: Link) -> FloatArray:
        return link.composed @ self.mean


class Inpaint(_RegressCells):
    """By regression on the channels that correlate best in the average reference."""

    operation: Literal["inpaint"] = "inpaint"
    n_predictors: int

    def predictor(self, link: Link) -> _Predictor:
        kept = link.kept
        centred = link.composed - link.composed[kept].mean(axis=0)
        covariance = centred @ self.covariance @ centred.T
        noise = max(_INPAINT_NOISE * np.median(np.diag(covariance)[kept]), _LEAST_VARIANCE)
        likeness = np.abs(correlation(covariance))
        ranking = kept[np.argsort(-likeness[:, kept], axis=1, kind="stable")].tolist()

        @cache
        def regression(*members: int) -> FloatArray:
            """Of the first on the others."""
            first = precision(covariance[np.ix_(members, members)], noise=noise)[0]
            return np.asarray(-first[1:] / first[0])

        def weights(rows: tuple[int, ...]) -> FloatArray:
            matrix = np.zeros((len(rows), len(covariance)))
            for row, own in zip(rows, matrix, strict=True):
                best = [other for other in ranking[row] if other not in rows][: self.n_predictors]
                own[best] = regression(row, *best)
            return matrix

        return weights


class PredictCells(_RegressCells):
    """By their expected value given all the good channels, solved once for all faulty ones."""

    operation: Literal["predict_cells"] = "predict_cells"
    noise: float
    """Added to each channel's variance, so that no weight magnifies a small fault of another."""

    def predictor(self, link: Link) -> _Predictor:
        composed = link.composed[link.kept]
        inverse = np.zeros_like(link.composed)
        inverse[np.ix_(link.kept, link.kept)] = precision(
            composed @ self.covariance @ composed.T, noise=self.noise
        )

        def weights(rows: tuple[int, ...]) -> FloatArray:
            own = inverse[list(rows)]
            matrix = -np.linalg.solve(own[:, rows], own)
            matrix[:, rows] = 0
            return np.asarray(matrix, dtype=np.float64)

        return weights
