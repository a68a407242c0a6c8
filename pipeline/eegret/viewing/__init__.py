"""What a screen needs of a run. Arrays are little-endian float32 in base64, row after row."""

from eegret.viewing.levelling import drifts, levelled
from eegret.viewing.maps import ComponentMap, component_maps
from eegret.viewing.outlines import (
    ChannelView,
    Outline,
    StepView,
    ends_with_csd,
    outline,
    reference_of,
    uncleaned_amplitude,
)
from eegret.viewing.packing import packed
from eegret.viewing.windows import Traces, flipped, traces

__all__ = [
    "ChannelView",
    "ComponentMap",
    "Outline",
    "StepView",
    "Traces",
    "component_maps",
    "drifts",
    "ends_with_csd",
    "flipped",
    "levelled",
    "outline",
    "packed",
    "reference_of",
    "traces",
    "uncleaned_amplitude",
]
