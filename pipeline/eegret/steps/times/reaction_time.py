from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from typing import ClassVar, Self

from pydantic import Field, model_validator

from eegret.decisions import Criterion, Decision
from eegret.errors import NeedsInputError
from eegret.steps.scoring import against_limit
from eegret.steps.step import APP, Context, Detector, NotApplicableError
from eegret.timeline import event_named
from eegret.wording import listing, suggestion


class ReactionTime(Detector):
    """Rejects trials that were answered too early, too late, or not before the next trial."""

    name = "reaction_time"
    title = "Check reaction times"
    citation = APP
    judges = "epoch"
    criteria: ClassVar = {
        "early_response": Criterion(
            label="Reaction time (too early)",
            unit="s",
            side="low",
            meaning="From the event to the first response.",
        ),
        "late_response": Criterion(
            label="Reaction time (too late)",
            unit="s",
            side="high",
            meaning="From the event to the first response.",
        ),
        "no_response": Criterion(
            label="No response",
            side="high",
            meaning="1 if none came before the next trial, or before a break.",
        ),
    }

    responses: tuple[str, ...] = Field(min_length=1)
    """The names of the events that count as a response."""
    min_s: float = Field(default=0.1, ge=0)
    """The shortest reaction time that is kept."""
    max_s: float = 2.0
    """The longest."""

    @model_validator(mode="after")
    def _limits_are_ordered(self) -> Self:
        if self.min_s >= self.max_s:
            raise ValueError("min_s must be less than max_s.")
        return self

    def describe(self) -> str:
        return f"Trials with no response within {self.min_s:g} to {self.max_s:g} s were rejected."

    def detect(self, context: Context) -> Iterator[Decision]:
        timeline, grid = context.base.timeline, context.base.epochs
        if not grid.is_erp:
            raise NotApplicableError("resting epochs have no responses", level=None)
        present = Counter(event.name for event in timeline.events)
        names = {event_named(typed, present) for typed in self.responses} - {None}
        if not names:
            raise NeedsInputError(
                f"The recording has no response event named {listing(self.responses)}."
                + suggestion(self.responses[0], present),
                "no_events",
            )
        responses = [event.sample for event in timeline.events if event.name in names]
        responses.append(timeline.n_samples)
        trials = [*grid.onsets, timeline.n_samples]
        typical = (self.min_s + self.max_s) / 2
        for epoch in context.run.whole_epochs:
            onset = grid.onsets[epoch]
            response, next_trial = (at[bisect_right(at, onset)] for at in (responses, trials))
            seconds = (response - onset) / grid.sfreq
            evidence = [
                against_limit("early_response", seconds, self.min_s, typical=typical),
                against_limit("late_response", seconds, self.max_s, typical=typical),
            ]
            if response >= min(next_trial, timeline.next_break(onset)):
                evidence = [against_limit("no_response", 1, 0.5, typical=0)]
            yield Decision.weigh("epoch", str(epoch), evidence)
