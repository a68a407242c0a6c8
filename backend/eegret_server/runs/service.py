"""The views of a run that no override changes."""

from pathlib import Path

from eegret import viewing
from eegret.reviewing.checklist import Checklist
from eegret.runs import Run
from eegret_server.accounts.callers import Caller
from eegret_server.recordings.models import RecordingRow
from eegret_server.runs.finding import find_run
from eegret_server.runs.models import RunRow
from eegret_server.runs.schemas import SiteFigures
from eegret_server.schemas import Items
from eegret_server.sharing import shared
from eegret_server.store import Store
from eegret_server.studies.access import visible


def get_outline(store: Store, caller: Caller, run_id: str) -> viewing.Outline:
    return viewing.outline(_visible_run(store, caller, run_id))


def list_components(store: Store, caller: Caller, run_id: str) -> Items[viewing.ComponentMap]:
    return Items(items=viewing.component_maps(_visible_run(store, caller, run_id)))


def get_checklist(store: Store, caller: Caller, run_id: str) -> Checklist:
    with store.read() as session:
        return Checklist.model_validate(find_run(session, run_id, caller).run.checklist)


def get_site_figures(store: Store, caller: Caller, run_id: str) -> SiteFigures:
    with store.read() as session:
        run = find_run(session, run_id, caller).run
        own = session.get_one(RecordingRow, run.recording_id)
        others = session.scalars(
            visible(RunRow, caller)
            .with_only_columns(RunRow.figures)
            .join(RecordingRow, RecordingRow.run_id == RunRow.id)
            .where(RecordingRow.site_id == own.site_id, RecordingRow.task_id == own.task_id)
            .where(RecordingRow.id != own.id, ~RecordingRow.retired)
        ).all()
        return SiteFigures(
            site=own.site.name,
            figures={
                name: sorted(v for other in others if (v := other.get(name)) is not None)
                for name in run.figures
            },
        )


def open_run(store: Store, row: RunRow) -> Run:
    return load_run(run_folder(store, row))


def run_folder(store: Store, row: RunRow) -> Path:
    return store.runs / row.id


def _visible_run(store: Store, caller: Caller, run_id: str) -> Run:
    with store.read() as session:
        row = find_run(session, run_id, caller).run
    return open_run(store, row)


@shared(48)  # Twenty reviewers each have one run open, and the next loaded ahead.
def load_run(folder: Path) -> Run:
    """A run never changes, and its signal is a memory map, so keeping it open is safe and cheap."""
    return Run.load(folder)
