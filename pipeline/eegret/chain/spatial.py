"""Operations that are one matrix over the whole recording."""

from typing import Literal

import numpy as np

from eegret.arrays import FloatArray
from eegret.chain.links import Link, Spatial
from eegret.numerics.splines import spline_kernel, spline_weights


class InterpolateChannels(Spatial):
    operation: Literal["interpolate_channels"] = "interpolate_channels"
    acts_on = ("channel",)

    def matrix(self, link: Link) -> FloatArray:
        layout = link.base.layout
        matrix = np.eye(len(layout))
        if (bad := np.flatnonzero(link.rejected.channels)).size:
            matrix[bad] = 0
            kernel = spline_kernel(layout.directions, layout.directions)
            matrix[np.ix_(bad, link.kept)] = spline_weights(kernel, link.kept, bad)
        return matrix


class AverageReference(Spatial):
    """A rejected channel joins the average only once it has been interpolated."""

    operation: Literal["average_reference"] = "average_reference"

    def matrix(self, link: Link) -> FloatArray:
        layout = link.base.layout
        matrix = np.eye(len(layout))
        matrix[np.ix_(layout.referenced, link.sound)] -= 1 / len(link.sound)
        return matrix


class RemoveComponents(Spatial):
    operation: Literal["remove_components"] = "remove_components"
    acts_on = ("component",)
    decomposition: str

    def matrix(self, link: Link) -> FloatArray:
        decomposition = link.decompositions[self.decomposition]
        removed = link.rejected.components[self.decomposition]
        sources = decomposition.estimator(link.composed, link.kept)[removed]
        maps = link.composed @ decomposition.mixing[:, removed]
        return np.eye(len(link.composed)) - maps @ sources
