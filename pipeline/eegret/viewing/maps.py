"""The components' scalp maps."""

import numpy as np

from eegret.figures.scalp import scalp_maps
from eegret.runs import Run
from eegret.values import Value


class ComponentMap(Value):
    target: str
    variance: float
    """The share that it explains of the data on which it was fitted."""
    image: str
    """An SVG data URI."""


def component_maps(run: Run) -> list[ComponentMap]:
    """Of the components that have decisions."""
    judged = {decision.target for decision in run.decisions if decision.kind == "component"}
    return [
        ComponentMap(
            target=f"{name}:{i}", variance=decomposition.variance_share(np.array([i])), image=image
        )
        for name, decomposition in run.decompositions.items()
        if any(target.startswith(f"{name}:") for target in judged)
        for i, image in enumerate(scalp_maps(run.base.layout, decomposition.maps))
        if f"{name}:{i}" in judged
    ]
