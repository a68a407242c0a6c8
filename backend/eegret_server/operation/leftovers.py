"""Removing what a crash left without a row.

A missing row can also mean that the database is another's, or an older copy. So anything in doubt
stays, and a release or the only copy of an uploaded file always does.
"""

import logging
import math
import re
import shutil
from datetime import timedelta
from pathlib import Path

from sqlalchemy import select

from eegret.wording import counted
from eegret_server.database.columns import now
from eegret_server.operation.disk import files_below
from eegret_server.releases.bundles import remove_void_bundles
from eegret_server.releases.models import ReleaseRow
from eegret_server.runs.models import RunRow
from eegret_server.store import Store
from eegret_server.uploads.models import BatchRow

_SCRATCH_AFTER = timedelta(days=1)
_STRAYS_AFTER = timedelta(days=7)
# A crash leaves one. Many are no crash's work.
_MOST_STRAYS = 10
_NAMED_BY_A_ROW = re.compile(r"([0-9a-f]{32})(_unpacked|\.zip)?")
_TEMPORARY = re.compile(r"(?:download|discarded|batch|finish)-([0-9a-f]{32}).*")

logger = logging.getLogger(__name__)


def remove_leftovers(store: Store) -> None:
    _remove_scratch(store)
    remove_void_bundles(store)
    _remove_strays(store)


def _remove_scratch(store: Store) -> None:
    """Workers clear that of their jobs."""
    entries = _ids_in(store.scratch, _TEMPORARY)
    with store.read() as session:
        unfinished = set(session.scalars(select(BatchRow.id).where(BatchRow.finished_at.is_(None))))
    for entry, its_id in entries.items():
        if its_id not in unfinished and _changed(entry) < (now() - _SCRATCH_AFTER).timestamp():
            _remove(entry)


def _remove_strays(store: Store) -> None:
    # Listed first, so that nothing here is newer than the rows.
    runs, releases, sources = (
        _ids_in(folder, _NAMED_BY_A_ROW) for folder in (store.runs, store.releases, store.sources)
    )
    with store.read() as session:
        made = dict(session.execute(select(RunRow.id, RunRow.created_at)).all())
        known = {*made, *session.scalars(select(ReleaseRow.id).union_all(select(BatchRow.id)))}
    old = (now() - _STRAYS_AFTER).timestamp()
    changed = {e: _changed(e) for e, id_ in (runs | releases | sources).items() if id_ not in known}
    strays = [entry for entry in changed if changed[entry] < old]
    witnesses = [made[run_id].timestamp() for run_id in runs.values() if run_id in made]
    is_plausible = len(changed) <= _MOST_STRAYS and len(changed) < len(witnesses)

    kept = 0
    for entry in strays:
        # Runs from before and after it show that this database was in use here at the time.
        is_witnessed = is_plausible and min(witnesses) < changed[entry] < max(witnesses)
        is_precious = entry in releases or (entry in sources and _holds_an_only_copy(entry))
        if is_witnessed and not is_precious:
            _remove(entry)
            logger.info("Removed a leftover from %s.", entry.parent.name, extra={"id": entry.stem})
        else:
            kept += 1
    if kept:
        logger.warning(
            "The database does not know %s in the data directory, which stays as it is. "
            "Check that the two belong together.",
            counted(kept, "item"),
        )


def _ids_in(folder: Path, pattern: re.Pattern[str]) -> dict[Path, str]:
    return {entry: name[1] for entry in folder.iterdir() if (name := pattern.fullmatch(entry.name))}


def _changed(entry: Path) -> float:
    """When it, or a file in it, was last written."""
    try:
        return max(one.st_mtime for one in (entry.lstat(), *files_below(entry)))
    except FileNotFoundError:  # Its owner has just removed it.
        return math.inf


def _holds_an_only_copy(folder: Path) -> bool:
    return folder.is_file() or any(f.st_size and f.st_nlink == 1 for f in files_below(folder))


def _remove(entry: Path) -> None:
    if entry.is_dir():
        shutil.rmtree(entry, ignore_errors=True)
    else:
        entry.unlink(missing_ok=True)
