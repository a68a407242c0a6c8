"""The cache of steps' results, which all jobs share."""

import shutil

from sqlalchemy import select

from eegret.caching import Cache
from eegret.limits import GB
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.status import lock_study
from eegret_server.store import Store


def open_cache(store: Store) -> Cache:
    return Cache(store.settings.data / "cache", round(store.settings.cache_limit_gb * GB))


def forget_retired(store: Store, study_id: str) -> None:
    """Remove what the cache holds of a study's retired recordings."""
    cached = select(RecordingRow).where(
        RecordingRow.study_id == study_id, RecordingRow.retired, RecordingRow.digests.is_not(None)
    )
    digests = set[str]()
    with store.write() as session:
        lock_study(session, study_id)
        for recording in session.scalars(cached):
            digests.update(recording.digests or ())
            recording.digests = None
    for digest in digests:
        open_cache(store).forget(digest)


def forget_unclaimed(store: Store) -> None:
    """Remove all from the cache that is not known to be an existing recording's."""
    cache = open_cache(store)
    # Listed first: a job states its recording's digest before it caches anything.
    cached = {folder.name for folder in cache.folder.glob("[0-9a-f]" * 64)}
    with store.read() as session:
        claimed = {
            d for digests in session.scalars(select(RecordingRow.digests)) for d in digests or ()
        }
    for digest in cached - claimed:
        shutil.rmtree(cache.folder / digest, ignore_errors=True)
