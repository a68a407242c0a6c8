"""Operations that replace bad signal by an estimate from the good channels."""

from functools import cache
from typing import Literal

import numpy as np

from eegret.arrays import FloatArray, IntArray
from eegret.chain.faults import Faults
from eegret.chain.links import Edit, Link, Local, Spatial
from eegret.numerics.covariance import correlation
from eegret.numerics.predictability import precision
from eegret.numerics.splines import spline_weights

# A float32 base has nothing but rounding below this share of the largest variance.
_RANK_TOLERANCE = 1e-12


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


class InterpolateCells(Local):
    """Interpolates rejected cells and stretches from the channels that are good at the time."""

    operation: Literal["interpolate_cells"] = "interpolate_cells"
    acts_on = ("cell", "stretch")

    def edit(self, link: Link) -> Edit | None:
        faults = Faults(link)

        @cache
        def repair(rows: frozenset[int]) -> tuple[IntArray, IntArray, FloatArray]:
            sources = link.kept[~np.isin(link.kept, list(rows))]
            # Channels that were interpolated earlier drew on the faulty ones, so they are redone.
            targets = np.setdiff1d(link.sound, sources)
            return targets, sources, spline_weights(link.base.layout.kernel, sources, targets)

        def edit(signal: FloatArray, start: int, epoch: int | None) -> None:
            for during, rows in faults.within(start, start + signal.shape[1], epoch):
                targets, sources, weights = repair(rows)
                signal[targets, during] = weights @ signal[sources, during]

        return edit if faults else None


class Inpaint(Local):
    """Predicts rejected cells and stretches from the best channels that are good at the time.

    It keeps the moments of the valid signal, from which the regression on any set of predictors
    follows. So a stretch that a person adds is inpainted too, and a rejected channel predicts none.
    """

    operation: Literal["inpaint"] = "inpaint"
    acts_on = ("cell", "stretch")
    n_predictors: int
    mean: tuple[float, ...]
    """Of the base, by row."""
    covariance: tuple[tuple[float, ...], ...]

    def edit(self, link: Link) -> Edit | None:
        if not (faults := Faults(link)):
            return None
        kept, interpolated = link.kept, np.setdiff1d(link.sound, link.kept)
        spline = spline_weights(link.base.layout.kernel, kept, interpolated)
        mean = link.composed @ self.mean
        covariance = link.composed @ self.covariance @ link.composed.T
        likeness = np.abs(correlation(covariance))
        ranking = kept[np.argsort(-likeness[:, kept], axis=1, kind="stable")].tolist()

        @cache
        def regression(row: int, predictors: tuple[int, ...]) -> tuple[FloatArray, float]:
            among = covariance[np.ix_(predictors, predictors)]
            inverse = np.linalg.pinv(among, rtol=_RANK_TOLERANCE, hermitian=True)
            weights = inverse @ covariance[predictors, row]
            return weights, mean[row] - weights @ mean[list(predictors)]

        def edit(signal: FloatArray, start: int, epoch: int | None) -> None:
            for during, rows in faults.within(start, start + signal.shape[1], epoch):
                for row in rows:
                    best = ranking[row][: self.n_predictors + len(rows)]
                    predictors = tuple(r for r in best if r not in rows)[: self.n_predictors]
                    weights, intercept = regression(row, predictors)
                    signal[row, during] = weights @ signal[predictors, during] + intercept
                if interpolated.size:
                    signal[interpolated, during] = spline @ signal[kept, during]

        return edit


class PredictCells(Local):
    """Gives rejected cells and stretches their expected value, given all the good channels.

    Unlike `Inpaint` it assumes nothing of the reference, and solves once for all faulty channels.
    """

    operation: Literal["predict_cells"] = "predict_cells"
    acts_on = ("cell", "stretch")
    mean: tuple[float, ...]
    """Of the base, by row."""
    covariance: tuple[tuple[float, ...], ...]
    noise: float
    """Added to each channel's variance, so that no weight magnifies a small fault of another."""

    def edit(self, link: Link) -> Edit | None:
        if not (faults := Faults(link)):
            return None
        kept, interpolated = link.kept, np.setdiff1d(link.sound, link.kept)
        spline = spline_weights(link.base.layout.kernel, kept, interpolated)
        composed = link.composed[kept]
        matrix = np.zeros_like(link.composed)
        matrix[np.ix_(kept, kept)] = precision(
            composed @ self.covariance @ composed.T, noise=self.noise
        )
        offsets = matrix @ link.composed @ self.mean

        def edit(signal: FloatArray, start: int, epoch: int | None) -> None:
            for during, faulty in faults.within(start, start + signal.shape[1], epoch):
                rows = sorted(faulty)
                signal[rows, during] = 0
                scores = offsets[rows, None] - matrix[rows] @ signal[:, during]
                signal[rows, during] = np.linalg.solve(matrix[rows][:, rows], scores)
                if interpolated.size:
                    signal[interpolated, during] = spline @ signal[kept, during]

        return edit
