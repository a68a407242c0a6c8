"""What a step is given, and how it reports."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from eegret.arrays import FloatArray
from eegret.chain.references import ChannelReference, Reference
from eegret.cleaning import Cleaned, clean
from eegret.decisions import Criterion, Override
from eegret.decompositions import Decomposition
from eegret.findings import Finding, Level
from eegret.logs import Sketch
from eegret.privacy import DETECTED
from eegret.runs import Run
from eegret.signals import Signal
from eegret.timeline import Event


class NotApplicableError(Exception):
    """A step cannot apply to this recording, so it is skipped, and the run says why."""

    def __init__(self, reason: str, level: Level | None = "warning") -> None:
        super().__init__(reason)
        self.level = level
        """Of the finding, or None where skipping is a matter of course and only logged."""


@dataclass
class Report:
    """What a step has to say besides its result."""

    findings: list[Finding] = field(default_factory=list, init=False)
    sketches: list[Sketch] = field(default_factory=list, init=False)
    description: str | None = field(default=None, init=False)
    """Replaces the step's sentence for the methods, where it had to adapt to the recording."""

    def note(self, code: str, message: str, level: Level = "warning") -> None:
        self.findings.append(Finding(code=code, message=message, level=level))

    def sketch(self, sketch: Sketch) -> None:
        self.sketches.append(sketch)


@dataclass
class Context(Report):
    """The run so far, as a step is given it.

    Attributes
    ----------
    base
        The signal to work on. A detector or a decomposer gets the training copy, if there is one.
    cleaned
        `base` under the repairs and the decisions so far.
    run
        With the decisions so far.
    component_targets
        Those of the latest decomposition, in the order of `sources`.

    Methods
    -------
    sources()
        The latest decomposition's components, in batches of kept epochs.
    note(code, message, level="warning")
        Add a finding to the run.
    """

    run: Run
    base: Signal
    criteria: dict[str, Criterion] = field(default_factory=dict, init=False)
    """The detector's own, and any that it adds for this recording as `criterion:variant`."""
    events: dict[str, list[Event]] = field(default_factory=dict, init=False)

    @cached_property
    def cleaned(self) -> Cleaned:
        return clean(replace(self.run, base=self.base))

    def restored(self) -> Cleaned:
        """The same as it would be if a reviewer kept every rejected channel."""
        rows = np.flatnonzero(self.cleaned.rejected.channels)
        names = (self.base.layout.names[row] for row in rows)
        keep = [Override(kind="channel", target=name, verdict="keep") for name in names]
        return clean(self.cleaned.run, keep) if keep else self.cleaned

    def add_events(self, name: str, events: Iterable[Event]) -> None:
        """Put events into the run's timeline, in place of any of that name."""
        if not name.startswith(DETECTED):
            raise ValueError(f"The name of a step's events must begin with {DETECTED}, got {name}.")
        self.events[name] = [event.model_copy(update={"name": name}) for event in events]

    @property
    def reference_row(self) -> int | None:
        """The scalp channel that is the reference at this point, if a single one is."""
        layout = self.base.layout
        for operation in reversed(self.run.chain):
            if isinstance(operation, Reference):
                rows = operation.rows if isinstance(operation, ChannelReference) else ()
                return rows[0] if len(rows) == 1 and rows[0] in layout.scalp else None
        online = (row for row in layout.scalp.tolist() if layout.channels[row].reference)
        return next((row for row in online if np.ptp(self.base.samples[row]) < 1e-12), None)

    def latest_decomposition(self) -> str:
        if not self.run.decompositions:
            raise NotApplicableError("there are no components", level=None)
        return list(self.run.decompositions)[-1]

    @property
    def decomposition(self) -> Decomposition:
        return self.run.decompositions[self.latest_decomposition()]

    @property
    def component_targets(self) -> list[str]:
        return [f"{self.latest_decomposition()}:{i}" for i in range(len(self.decomposition))]

    def sources(self, extra: FloatArray | None = None) -> Iterator[FloatArray]:
        """The components in batches of kept epochs, and below them `extra` mixtures of channels."""
        replay, matrix = self.cleaned.sources(self.latest_decomposition())
        if extra is not None:
            matrix = np.vstack([matrix, extra])
        for group in self.base.epoch_groups(self.cleaned.kept_epochs):
            yield matrix @ replay.cut(group)

    def source_reader(self) -> Callable[[int, int], FloatArray]:
        """Gives the components over samples `start:stop`."""
        replay, matrix = self.cleaned.sources(self.latest_decomposition())
        return lambda start, stop: matrix @ replay.window(start, stop)
