"""Peeks: the same few windows of signal after each stage (Cowley et al. 2017)."""

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, Field

from eegret.values import Label, Value

RECORDED = "recorded"
"""The stage of the peek that comes before the first step."""


class PeekSettings(Value):
    count: int = Field(default=3, ge=0, le=10)
    """How many windows are kept after each stage."""
    length_s: float = Field(default=16.0, ge=1, le=60)
    """Of each window."""
    events: tuple[Label, ...] = ()
    """Centre the windows on these events. Without any, they are spread over the recording."""
    statistics: bool = False
    """Also keep each channel's statistics and histogram."""


class ChannelStatistics(Value):
    """One scalp channel in µV, over all time outside gaps and rejected spans."""

    channel: str
    range: float
    mean: float
    median: float
    sd: float
    skewness: float | None
    """None for a constant channel, like `kurtosis` and `is_normal`."""
    kurtosis: float | None
    """Excess."""
    low_quantile: float
    """At 2.5%."""
    high_quantile: float
    """At 97.5%."""
    trimmed_mean: float
    """Of the values between the two quantiles, like `trimmed_sd`."""
    trimmed_sd: float
    is_normal: bool | None
    """By a Kolmogorov-Smirnov test at 0.05."""
    histogram_limits: tuple[float, float]
    histogram: tuple[float, ...]
    """The density per µV, in equal bins between the limits."""


class PeekFacts(Value):
    stage: str
    windows: tuple[tuple[int, int], ...]
    """The start and stop of each, in samples."""
    channels: tuple[str, ...]
    components: tuple[str, ...]
    """The largest of the latest decomposition, if this stage fitted one."""
    rejected: tuple[str, ...]
    """The channels that the machine had rejected by then."""
    rejected_time: tuple[tuple[int, int], ...]
    """What it had rejected of the windows, in samples of the recording."""
    step_s: float
    """From one point of `traces` to the next."""
    statistics: tuple[ChannelStatistics, ...] = ()


class Peek(PeekFacts):
    """The signal as the next stage got it. No override changes it."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    traces: NDArray[np.float32] = Field(repr=False)
    """Windows by channels and then components by points, in µV and in SDs.

    Where a window has more samples than points, each two points are the extremes of several.
    """
