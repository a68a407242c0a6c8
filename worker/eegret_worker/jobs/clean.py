"""Read a recording, run a recipe on it, and publish the run or the question that it raises."""

import warnings
from pathlib import Path

import eegret
from eegret.errors import NeedsInputError, StopRuleWarning
from eegret.inspection import describe, preview
from eegret.reading.recording import Recording
from eegret_server.jobs.service import Attempt
from eegret_server.recordings.caches import open_cache
from eegret_server.recordings.intake import Order, ask, read_order, record_intake
from eegret_server.runs.publishing import publish_run
from eegret_server.store import Store
from eegret_worker.progress import reporter
from eegret_worker.reading import read_recording


def perform(store: Store, attempt: Attempt, scratch: Path) -> None:
    order = read_order(store, attempt)
    report = reporter(store, attempt)
    # A person reviews the run, and sees the stop rule as the recording's message.
    warnings.simplefilter("ignore", StopRuleWarning)

    report("Reading the file", 0)
    recording, question = _read(order)
    description = describe(recording)
    events = _count_events(order, description.events)
    record_intake(store, attempt, description, recording.sha256, events)
    try:
        if question:
            raise question
        run = eegret.run(
            recording,
            order.recipe,
            progress=lambda stage, done: report(stage, 0.05 + 0.85 * done),
            scratch=scratch,
            cache=open_cache(store),
        )
    except NeedsInputError as error:
        ask(store, attempt, error, preview(recording))
        return
    report("Measuring quality", 0.9)
    measures = eegret.measure(eegret.clean(run), threads=1)
    report("Saving", 0.97)
    run.save(scratch / "run")
    publish_run(store, attempt, run, scratch / "run", measures)


def _read(order: Order) -> tuple[Recording, NeedsInputError | None]:
    """The recording. If it cannot be cut or joined, its first source and the reason."""
    try:
        return read_recording(order), None
    except NeedsInputError as question:
        return eegret.read(order.paths[0], profile=order.profile), question


def _count_events(order: Order, found: dict[str, int]) -> dict[Path, dict[str, int]]:
    """The events of each whole source that has not been counted, before any renaming."""
    if len(order.paths) == 1 and order.part is None and not order.profile.event_names:
        return {order.paths[0]: found}
    profile = order.profile.model_copy(update={"event_names": {}})
    return {path: describe(eegret.read(path, profile=profile)).events for path in order.uncounted}
