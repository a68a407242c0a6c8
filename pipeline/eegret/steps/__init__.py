"""The steps of recipes, and what another package needs to add one.

It names its class, or a module of them, under the entry point group `eegret.steps`.
"""

from eegret.decisions import Criterion
from eegret.signals import Signal
from eegret.steps.context import Context, NotApplicableError
from eegret.steps.scoring import against_limit
from eegret.steps.step import Decomposer, Detector, Transform
from eegret.steps.training import Training

__all__ = [
    "Context",
    "Criterion",
    "Decomposer",
    "Detector",
    "NotApplicableError",
    "Signal",
    "Training",
    "Transform",
    "against_limit",
]
