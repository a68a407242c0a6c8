"""What is kept of a recording: its means by condition, which can be pooled with another's."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from eegret.analyses.surveys import Passband
from eegret.arrays import FloatArray
from eegret.reading.trials import Cell
from eegret.storage import atomically

FORMAT = 1
Arrays = dict[str, FloatArray]


class TrialFacts(NamedTuple):
    epoch: int | None
    onset_s: float
    """From the source's first sample."""
    metadata: dict[str, Cell]


@dataclass(frozen=True)
class Average:
    """Of one condition."""

    trials: list[TrialFacts]
    means: Arrays
    courses: FloatArray
    """Each trial's signal or power where it is measured, shape (trials, traces, samples)."""

    @classmethod
    def pooled(cls, parts: Sequence["Average"]) -> "Average":
        """As if their trials had come from one recording."""
        if len(parts) == 1:
            return parts[0]
        trials = [trial for part in parts for trial in part.trials]
        means = {
            name: np.average([p.means[name] for p in parts], 0, [len(p.trials) for p in parts])
            for name in parts[0].means
        }
        return cls(trials, means, np.concatenate([part.courses for part in parts]))


@dataclass(frozen=True)
class Reduced:
    averages: dict[str, Average]
    """By condition. One without trials is absent."""
    passband: Passband
    eog_peak_uv: float | None
    """The largest absolute value in the EOG's average over all trials."""
    estimated: frozenset[int]
    """The rows that are interpolated throughout any of its recordings."""

    @classmethod
    def pooled(cls, parts: Iterable["Reduced"]) -> "Reduced":
        parts = list(parts)
        averages = defaultdict(list)
        for part in parts:
            for condition, average in part.averages.items():
                averages[condition].append(average)
        lows, highs, nyquists = zip(*(part.passband for part in parts), strict=True)
        return cls(
            {condition: Average.pooled(own) for condition, own in averages.items()},
            Passband(max(lows), min(highs), min(nyquists)),
            max((p.eog_peak_uv for p in parts if p.eog_peak_uv is not None), default=None),
            frozenset[int]().union(*(part.estimated for part in parts)),
        )

    @property
    def overall(self) -> Average:
        """Of all its trials."""
        return Average.pooled(list(self.averages.values()))

    def estimated_share(self, rows: Sequence[int]) -> float | None:
        return len(self.estimated.intersection(rows)) / len(rows) if rows else None

    def save(self, path: Path) -> None:
        facts = {
            "format": FORMAT,
            "passband": self.passband,
            "eog_peak_uv": self.eog_peak_uv,
            "estimated": sorted(self.estimated),
            "trials": {condition: average.trials for condition, average in self.averages.items()},
        }
        arrays = {
            f"{number}.{name}": values.astype(np.float32)
            for number, average in enumerate(self.averages.values())
            for name, values in (average.means | {"courses": average.courses}).items()
        }
        text = np.frombuffer(json.dumps(facts).encode(), dtype=np.uint8)
        with atomically(path) as staged:
            np.savez(staged, allow_pickle=False, facts=text, **arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        with path.open("rb") as file, np.load(file) as stored:
            facts = json.loads(stored["facts"].tobytes())
            averages = {}
            for number, (condition, trials) in enumerate(facts["trials"].items()):
                own = (key for key in stored if key.startswith(f"{number}."))
                means = {key.partition(".")[2]: stored[key].astype(np.float64) for key in own}
                courses = means.pop("courses")
                averages[condition] = Average([TrialFacts(*t) for t in trials], means, courses)
        passband, estimated = Passband(*facts["passband"]), frozenset(facts["estimated"])
        return cls(averages, passband, facts["eog_peak_uv"], estimated)
