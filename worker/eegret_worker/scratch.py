"""Each attempt's temporary folder."""

import shutil
from pathlib import Path

from eegret_server.jobs.service import Attempt, running_attempts
from eegret_server.store import Store


def scratch_of(store: Store, attempt: Attempt) -> Path:
    return store.scratch / f"job-{attempt.job_id}-{attempt.number}"


def clear_scratch(store: Store) -> None:
    """Remove what ended attempts have left, also those of workers that were killed."""
    # Listed first: a folder is made after its claim, so none of these can be newer than the query.
    folders = set(store.scratch.glob("job-*"))
    in_use = {scratch_of(store, attempt) for attempt in running_attempts(store)}
    for folder in folders - in_use:
        shutil.rmtree(folder, ignore_errors=True)
