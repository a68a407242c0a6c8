"""Freezing a study's final reviews."""

from eegret_server.accounts.callers import Caller
from eegret_server.releases.schemas import NewRelease, Release, ReleasePreview
from eegret_server.store import Store


def preview(store: Store, caller: Caller, study_id: str) -> ReleasePreview:
    raise NotImplementedError


def freeze(store: Store, caller: Caller, study_id: str, new: NewRelease) -> Release:
    raise NotImplementedError


def replace(store: Store, caller: Caller, release_id: str) -> Release:
    raise NotImplementedError
