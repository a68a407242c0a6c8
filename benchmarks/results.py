"""Measurements, and the JSON file that keeps them between runs."""

from collections.abc import Iterable
from pathlib import Path
from statistics import fmean
from typing import Self

from pydantic import BaseModel, Field

from benchmarks.doubt import Call
from eegret.simulation import Score, Share
from eegret.storage import atomically


class Measurement(BaseModel):
    """One method on one input."""

    case: str
    input: str
    """A seed, or a file's stem."""
    method: str
    run: str = ""
    """When the benchmark that took it was started."""
    definition: str = ""
    """A hash of the recipe, or of the peers' script. Another one is measured again."""
    input_sha256: str = ""
    error: str | None = None
    seconds: float = 0
    cpu_seconds: float = 0
    window: tuple[float, float] = (0, 0)
    """When the method had its input and its result, by the system's monotonic clock."""
    peak_mb: float = 0
    score: Score | None = None
    calls: list[Call] = Field(default_factory=list)
    figures: dict[str, float] = Field(default_factory=dict)
    shares: dict[str, Share] = Field(default_factory=dict)

    @property
    def key(self) -> tuple[str, str, str]:
        return self.case, self.input, self.method


class Conditions(BaseModel):
    """Of one run of the benchmark."""

    machine: str
    jobs: int
    versions: dict[str, str]
    code: str
    """A hash of Eegret's code."""


class Results(BaseModel):
    small: bool = False
    runs: dict[str, Conditions] = Field(default_factory=dict)
    measurements: list[Measurement] = Field(default_factory=list)

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls.model_validate_json(path.read_bytes())

    def save(self, path: Path) -> None:
        with atomically(path) as staged:
            staged.write_text(self.model_dump_json(), encoding="utf-8")

    def put(self, measurement: Measurement) -> None:
        others = [one for one in self.measurements if one.key != measurement.key]
        self.measurements = [*others, measurement]

    def of(self, case: str, method: str | None = None) -> list[Measurement]:
        """Those that did not fail."""
        return [
            one
            for one in self.measurements
            if one.case == case and method in (None, one.method) and not one.error
        ]

    def methods(self, case: str) -> list[str]:
        return sorted({one.method for one in self.of(case)})


def mean(values: Iterable[float | None]) -> float:
    """Of the numbers among them, or NaN if there are none."""
    numbers = [value for value in values if value is not None and value == value]
    return fmean(numbers) if numbers else float("nan")


def figure(measurements: Iterable[Measurement], name: str) -> float:
    return mean(one.figures.get(name) for one in measurements)


def pooled(measurements: Iterable[Measurement], name: str) -> Share:
    """One of the score's shares or of the case's own, over all inputs together."""
    shares = (one.shares.get(name) or getattr(one.score, name, Share()) for one in measurements)
    return sum(shares, Share())


def decibels(measurements: Iterable[Measurement]) -> list[float]:
    return [one.score.signal_to_error_db() for one in measurements if one.score]
