"""Storing a run, and the views of it that no override changes."""

from functools import lru_cache
from pathlib import Path

from eegret import viewing
from eegret.measures import Measures
from eegret.runs import Run
from eegret_server.accounts.schemas import User
from eegret_server.jobs.models import JobState
from eegret_server.jobs.service import Attempt, holding
from eegret_server.recordings.models import Status
from eegret_server.runs.models import DecisionRow, RunRow
from eegret_server.schemas import Items
from eegret_server.store import Store, sync_folder
from eegret_server.studies.access import get_visible


def publish_run(store: Store, attempt: Attempt, run: Run, folder: Path, measures: Measures) -> None:
    """End an attempt with its result, which is saved in `folder`. All of it appears, or none."""
    stops = " ".join(finding.message for finding in run.findings if finding.level == "stop")
    columns = {"kind", "target", "verdict", "doubt", "evidence"}
    with holding(store, attempt) as hold:
        row = RunRow(
            study_id=hold.study.id,
            recording_id=hold.recording.id,
            version=run.version,
            rating=measures.rating,
            counts=measures.counts.model_dump(mode="json"),
            recipe=run.recipe.model_dump(mode="json"),
            findings=[finding.model_dump(mode="json") for finding in run.findings],
            measures=measures.model_dump(mode="json"),
        )
        hold.session.add(row)
        hold.session.flush()
        hold.session.add_all(
            DecisionRow(run_id=row.id, **decision.model_dump(mode="json", include=columns))
            for decision in run.decisions
        )
        hold.settle(JobState.DONE, Status.READY, stops or None)
        hold.session.flush()
        folder.rename(store.runs / row.id)
        sync_folder(store.runs)


def get_outline(store: Store, caller: User, run_id: str) -> viewing.Outline:
    return viewing.outline(_visible_run(store, caller, run_id))


def list_components(store: Store, caller: User, run_id: str) -> Items[viewing.ComponentMap]:
    return Items(items=viewing.component_maps(_visible_run(store, caller, run_id)))


def open_run(store: Store, row: RunRow) -> Run:
    return _load(store.runs / row.id)


def _visible_run(store: Store, caller: User, run_id: str) -> Run:
    with store.read() as session:
        row = get_visible(session, RunRow, run_id, caller)
    return open_run(store, row)


@lru_cache(maxsize=32)
def _load(folder: Path) -> Run:
    """A run never changes, and its signal is a memory map, so keeping it open is safe and cheap."""
    return Run.load(folder)
