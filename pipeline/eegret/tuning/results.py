"""What a sweep and a ranking give. Shares run from 0 to 1."""

import math
from typing import Literal

import pandas as pd

from eegret.simulation import Share
from eegret.tuning.knobs import Knob
from eegret.values import Value


def distance_of(found: Share, false_alarms: Share) -> float:
    """From a perfect detector: sqrt(FPR² + (1 − TPR)²). NaN if either had nothing to count."""
    return math.hypot(false_alarms.value, 1 - found.value)


class Point(Value):
    """One value of a sweep. With an `error`, it has no counts."""

    value: float
    found: tuple[Share, ...] = ()
    """For each planting, the planted items that were rejected."""
    false_alarms: tuple[Share, ...] = ()
    """For each planting, the good items that were rejected."""
    own: Share = Share()
    """What the step rejects of the recording as it is."""
    error: str | None = None

    @property
    def all_found(self) -> Share:
        return sum(self.found, Share())

    @property
    def all_false_alarms(self) -> Share:
        return sum(self.false_alarms, Share())

    @property
    def distance(self) -> float:
        """Of the counts of all plantings together."""
        return distance_of(self.all_found, self.all_false_alarms)

    @property
    def distances(self) -> list[float]:
        return list(map(distance_of, self.found, self.false_alarms))


class _Result(Value):
    version: str
    plantings: int
    seed: int
    planted: tuple[str, ...]
    suspect_channels: tuple[str, ...]
    suspect_time: float
    """The share of the time in which the recording may have an artefact of its own."""
    remarks: tuple[str, ...]


class Sweep(_Result):
    kind: Literal["sweep"] = "sweep"
    recipe: str
    knob: Knob
    points: tuple[Point, ...]
    best: float | None
    """None if no value does well."""

    @property
    def table(self) -> pd.DataFrame:
        """The whole curve, a row for each value."""
        return pd.DataFrame(
            {
                "value": point.value,
                "tpr": point.all_found.value,
                "fpr": point.all_false_alarms.value,
                "distance": point.distance,
                "found": point.all_found.count,
                "planted": point.all_found.total,
                "false_alarms": point.all_false_alarms.count,
                "good": point.all_false_alarms.total,
                "rejected_unplanted": point.own.value,
                "is_current": point.value == self.knob.current,
                "is_best": point.value == self.best,
                "error": point.error,
            }
            | {f"distance_{n}": one for n, one in enumerate(point.distances, start=1)}
            for point in self.points
        )


class Standing(Value):
    """One recipe of a ranking. With an `error`, it has no figures."""

    recipe: str
    artefact_left: float | None = None
    """The power by which the planted artefacts change its result, over the signal's."""
    signal_changed: float | None = None
    """The share of 4 to 15 Hz that it alters where the recording was quiet."""
    good_epochs_lost: float | None = None
    losses: tuple[float, ...] = ()
    """The sum of those three, for each planting."""
    bad_channels_found: Share = Share()
    good_channels_kept: Share = Share()
    bad_epochs_rejected: Share = Share()
    error: str | None = None

    @property
    def loss(self) -> float:
        return sum(self.losses) / len(self.losses) if self.losses else math.inf


class Ranking(_Result):
    kind: Literal["ranking"] = "ranking"
    standings: tuple[Standing, ...]
    """The best first, and those that failed last."""

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "rank": None if one.error else place,
                "recipe": one.recipe,
                "loss": None if one.error else one.loss,
                "artefact_left": one.artefact_left,
                "signal_changed": one.signal_changed,
                "good_epochs_lost": one.good_epochs_lost,
                "bad_channels_found": one.bad_channels_found.value,
                "good_channels_kept": one.good_channels_kept.value,
                "bad_epochs_rejected": one.bad_epochs_rejected.value,
                "error": one.error,
            }
            | {f"loss_{n}": loss for n, loss in enumerate(one.losses, start=1)}
            for place, one in enumerate(self.standings, start=1)
        )
