"""Write the bundle of what a release has frozen."""

from pathlib import Path

from eegret.releases.writing import write_release
from eegret_server.jobs.service import Attempt
from eegret_server.releases.building import publish_release, read_release
from eegret_server.store import Store
from eegret_worker.progress import reporter


def perform(store: Store, attempt: Attempt, scratch: Path) -> None:
    release, bundle = read_release(store, attempt), scratch / "release.zip"
    manifest_sha256 = write_release(release, bundle, progress=reporter(store, attempt))
    publish_release(store, attempt, bundle, manifest_sha256)
