"""References. None draws on a rejected channel's own signal."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from eegret.arrays import AnyFloats, FloatArray
from eegret.chain.faults import Faults
from eegret.chain.links import Edit, Link, Local, Spatial
from eegret.chain.replacing import InterpolateChannels
from eegret.numerics.sphere import head_sphere
from eegret.numerics.splines import surface_laplacian


class Reference(Spatial):
    """An operation after which it no longer matters what the signal was referred to."""


class AverageReference(Reference):
    """A rejected channel joins the average only once it has been interpolated."""

    operation: Literal["average_reference"] = "average_reference"

    def matrix(self, link: Link) -> FloatArray:
        return _subtracting(link, _mean_of(link, link.sound.tolist()))


class ChannelReference(Reference):
    """The mean of some rows. For one that is rejected, its spline estimate stands in."""

    operation: Literal["channel_reference"] = "channel_reference"
    rows: tuple[int, ...]

    def matrix(self, link: Link) -> FloatArray:
        weights = _mean_of(link, self.rows)
        if not link.replaced:
            weights = weights @ InterpolateChannels().matrix(link)
        return _subtracting(link, weights)


class RobustReference(Reference, Local):
    """The mean of the kept channels, and during a fault that of the channels without it."""

    operation: Literal["robust_reference"] = "robust_reference"

    def matrix(self, link: Link) -> FloatArray:
        return _subtracting(link, _mean_of(link, link.kept.tolist()))

    def edit(self, link: Link) -> Edit | None:
        faults, kept, referenced = Faults(link), link.kept.tolist(), link.base.layout.referenced

        def edit(signal: AnyFloats, start: int, epoch: int | None) -> None:
            for during, rows in faults.within(start, start + signal.shape[1], epoch):
                valid = [row for row in kept if row not in rows]
                signal[referenced, during] -= signal[valid, during].mean(axis=0)

        return edit if faults else None


class CurrentSourceDensity(Reference):
    """Turns the scalp channels into V/m²."""

    operation: Literal["csd"] = "csd"
    stiffness: int
    ridge: float
    n_terms: int

    def matrix(self, link: Link) -> FloatArray:
        layout = link.base.layout
        _, radius = head_sphere(np.array([layout.channels[row].position for row in layout.scalp]))
        matrix = np.eye(len(layout))
        matrix[layout.scalp] = 0
        matrix[np.ix_(layout.scalp, link.sound)] = surface_laplacian(
            layout.directions[link.sound],
            layout.directions[layout.scalp],
            radius_m=radius,
            **self.model_dump(exclude={"operation"}),
        )
        return matrix


def final_reference(chain: Sequence[Spatial | Local]) -> Reference | None:
    """The reference with which a chain ends, if it ends with one."""
    return chain[-1] if chain and isinstance(chain[-1], Reference) else None


def _mean_of(link: Link, rows: Sequence[int]) -> FloatArray:
    weights = np.zeros(len(link.base.layout))
    weights[list(rows)] = 1 / len(rows)
    return weights


def _subtracting(link: Link, weights: FloatArray) -> FloatArray:
    matrix = np.eye(len(weights))
    matrix[link.base.layout.referenced] -= weights
    return matrix
