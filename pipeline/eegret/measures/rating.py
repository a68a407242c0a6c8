"""The machine's rating, and the cut-offs behind it. The defaults are Pedroni et al.'s (2019)."""

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from eegret.measures.results import Cutoff, Measures, Rating
from eegret.values import Value

_DECIDING = ("oha", "thv", "chv", "rbc")


class Cutoffs(Value):
    """A figure is good below `good`, and bad from `bad` on. Time kept runs the other way."""

    oha: Cutoff = Cutoff(good=0.10, bad=0.20)
    thv: Cutoff = Cutoff(good=0.10, bad=0.20)
    chv: Cutoff = Cutoff(good=0.15, bad=0.30)
    rbc: Cutoff = Cutoff(good=0.15, bad=0.30)
    time_kept: Cutoff = Cutoff(good=0.80, bad=0.50)

    @model_validator(mode="after")
    def _are_ordered(self) -> Self:
        for name in _DECIDING:
            if getattr(self, name).good > getattr(self, name).bad:
                raise ValueError(f"Set {name.upper()}'s good cut-off at or below its bad one.")
        if self.time_kept.good < self.time_kept.bad:
            raise ValueError("Set the good cut-off of time kept at or above its bad one.")
        return self

    def rate(self, name: str, value: float | None) -> Rating | None:
        """None for a figure that has no cut-offs, or no value."""
        if value is None or name not in Cutoffs.model_fields:
            return None
        cutoff: Cutoff = getattr(self, name)
        if name == "time_kept":
            return "good" if value >= cutoff.good else "bad" if value < cutoff.bad else "ok"
        return "good" if value < cutoff.good else "bad" if value >= cutoff.bad else "ok"

    def overall(self, values: Mapping[str, float | None]) -> Rating:
        """The worst of OHA, THV, CHV and RBC."""
        ratings = {self.rate(name, values.get(name)) for name in _DECIDING}
        return "bad" if ratings & {"bad", None} else "ok" if "ok" in ratings else "good"

    def apply(self, measures: Measures) -> Measures:
        """The same measures, rated by these cut-offs."""
        cutoffs = dict(self)
        figures = [
            one.model_copy(
                update={"rating": self.rate(one.name, one.after), "cutoff": cutoffs.get(one.name)}
            )
            for one in measures.figures
        ]
        rating = self.overall({figure.name: figure.after for figure in figures})
        conditions = {
            name: one.model_copy(update={"rating": self.rate("time_kept", one.kept / one.total)})
            for name, one in measures.conditions.items()
        }
        return measures.model_copy(
            update={"figures": figures, "rating": rating, "conditions": conditions}
        )


DEFAULT_CUTOFFS = Cutoffs()
