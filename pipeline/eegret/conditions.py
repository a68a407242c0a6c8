"""Which events are trials, and of which condition."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from pydantic import Field, model_validator

from eegret.errors import NeedsInputError
from eegret.findings import Finding
from eegret.reading.trials import Cell, TrialTable, as_text
from eegret.timeline import Event, Timeline, event_named, events_present
from eegret.values import Label, Value
from eegret.wording import counted, listing, suggestion

_OWN_COLUMNS = ("epoch", "onset", "condition", "response_s")


class Condition(Value):
    """Trials under one name: those of several events, or those that another event follows."""

    name: Label
    events: tuple[Label, ...] = Field(min_length=1, max_length=1000)
    then: tuple[Label, ...] = Field(default=(), max_length=1000)
    """One of these must follow within `within_s`."""
    within_s: tuple[float, float] = (0.0, 1.0)
    without: bool = False
    """Take the trials that none of `then` follows, such as misses."""

    @model_validator(mode="after")
    def _is_a_sequence(self) -> Self:
        if not 0 <= self.within_s[0] < self.within_s[1] <= 60:
            raise ValueError("A response's window is in seconds, from 0 to 60, its start first.")
        if self.without and not self.then:
            raise ValueError("Name the events that must not follow.")
        return self


@dataclass
class Trials:
    """In order of time. `metadata` has a value for each."""

    events: list[Event]
    conditions: list[str]
    metadata: dict[str, list[Cell]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def select_trials(
    timeline: Timeline, conditions: Sequence[Condition], table: TrialTable | None
) -> Trials:
    """Each event that fits a condition, under the first that it fits, with its row of `table`."""
    present = Counter(event.name for event in timeline.events)
    rules = [_Rule(condition, timeline, present) for condition in conditions]
    candidates = [e for e in timeline.events if any(e.name in rule.names for rule in rules)]
    fitting = [
        (e, rule) for e in candidates if (rule := next((r for r in rules if r.fits(e)), None))
    ]
    trials = Trials([e for e, _ in fitting], [rule.condition.name for _, rule in fitting])

    typed = dict.fromkeys(name for c in conditions for name in (*c.events, *c.then))
    absent = [name for name in typed if not event_named(name, present)]
    empty = dict.fromkeys(c.name for c in conditions if c.name not in (*trials.conditions, *absent))
    complaints = [f"The recording has no event named {listing(absent)}."] * bool(absent)
    complaints += [f"No trial fits the condition {listing(empty)}."] * bool(empty)
    complaint = " ".join(complaints)
    if not trials.events:
        raise NeedsInputError(
            f"{complaint} {events_present(present)} Choose other events, or none for rest.",
            "no_events",
        )
    if complaints:  # Findings are exported, and an annotation's text may hold a person's name.
        trials.findings.append(Finding(code="event_absent", message=complaint, level="warning"))

    if n_cut := sum(any(rule.is_cut_short(event) for rule in rules) for event in candidates):
        message = (
            f"In {counted(n_cut, 'trial')}, a break or the end of a stored epoch came before any "
            "response, and before the time for one was over. Such a trial counts as unanswered. "
            "Check the conditions' counts, or shorten that time."
        )
        trials.findings.append(Finding(code="response_cut_short", message=message, level="warning"))

    if any(condition.then for condition in conditions):
        trials.metadata["response_s"] = [rule.response_s(event) for event, rule in fitting]
    if table:
        merge_table(trials, table, candidates, timeline.origin)
    return trials


def merge_table(trials: Trials, table: TrialTable, candidates: list[Event], origin: int) -> None:
    rows, by_onset = table.rows_for(trials.events, candidates, origin)
    for name, column in table.columns.items():
        if not (by_onset and name == "onset"):
            trials.metadata[_column_name(name)] = [column[row] for row in rows]
    how = "onset" if by_onset else "order"
    message = f"The trial table was merged into the epochs' metadata, by the trials' {how}."
    trials.findings.append(Finding(code="trial_table", message=message))


def named_by_column(trials: Trials, column: str) -> Trials:
    """With each trial's condition from the table. Those with an empty cell are no trials."""
    key = _column_name("_".join(column.lower().split()))
    if key not in trials.metadata:
        cause = (
            "The trial table has no such column." if trials.metadata else "It has no trial table."
        )
        raise NeedsInputError(
            f"This recording's conditions should come from the column {column}. {cause}"
            + (suggestion(column, trials.metadata) or " Add the table."),
            "trial_table",
        )
    names = [as_text(cell) for cell in trials.metadata[key]]
    kept = [i for i, name in enumerate(names) if name is not None]
    if not kept:
        raise NeedsInputError(
            f"The trial table's column {column} is empty. Fill it in.", "trial_table"
        )
    findings = list(trials.findings)
    if blank := len(names) - len(kept):
        message = f"Left out {counted(blank, 'trial')} with no {column} in the trial table."
        findings.append(Finding(code="no_condition", message=message, level="warning"))
    return Trials(
        [trials.events[i] for i in kept],
        [name for name in names if name is not None],
        {name: [cells[i] for i in kept] for name, cells in trials.metadata.items()},
        findings,
    )


def _column_name(name: str) -> str:
    return f"table_{name}" if name in _OWN_COLUMNS else name


class _Rule:
    """A condition, in the terms of one recording."""

    def __init__(self, condition: Condition, timeline: Timeline, present: Counter[str]) -> None:
        self.condition, self._timeline = condition, timeline
        self.names = {event_named(name, present) for name in condition.events}
        followers = {event_named(name, present) for name in condition.then}
        self._responses = [event.sample for event in timeline.events if event.name in followers]

    def fits(self, event: Event) -> bool:
        if event.name not in self.names or not self.condition.then:
            return event.name in self.names
        return (self.response_s(event) is None) == self.condition.without

    def response_s(self, event: Event) -> float | None:
        """The time to the first following event within the window, ends included.

        One beyond a break, such as in a file's next epoch, came at an unknown time and is none.
        """
        sfreq = self._timeline.sfreq
        earliest, latest = (seconds * sfreq for seconds in self.condition.within_s)
        first = bisect_left(self._responses, event.sample + max(earliest - 1e-6, 0.5))
        last = min(event.sample + latest + 1e-6, self._timeline.next_break(event.sample) - 1)
        if first < len(self._responses) and self._responses[first] <= last:
            return (self._responses[first] - event.sample) / sfreq
        return None

    def is_cut_short(self, event: Event) -> bool:
        """Whether a break came before this event's response, and before its window ended."""
        if event.name not in self.names or not self.condition.then:
            return False
        end = event.sample + self.condition.within_s[1] * self._timeline.sfreq
        return self._timeline.next_break(event.sample) <= end and self.response_s(event) is None
