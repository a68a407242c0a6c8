"""The views of a run that no override changes."""

from functools import lru_cache
from pathlib import Path

from eegret import viewing
from eegret.runs import Run
from eegret_server.accounts.schemas import User
from eegret_server.runs.models import RunRow
from eegret_server.schemas import Items
from eegret_server.store import Store
from eegret_server.studies.access import get_visible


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
