"""The evidence on one item, under the caller's overrides."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from anyio import from_thread
from fastapi import APIRouter, Depends, Query, Request

from eegret.closeups.channels import ChannelCloseup, channel_closeup
from eegret.closeups.components import ComponentCloseup, component_closeup
from eegret.closeups.labels import Labels, labels
from eegret.closeups.memory import Memory
from eegret.closeups.removal import Removal, removal
from eegret.closeups.times import TimeCloseup, TimeKind, time_closeup
from eegret.closeups.trials import RecordingCloseup, recording_closeup
from eegret_server.accounts.access import AnyMember
from eegret_server.dependencies import AppStore
from eegret_server.errors import RequestError
from eegret_server.reviews.review import Review
from eegret_server.reviews.service import read_review
from eegret_server.runs.service import open_run, run_folder
from eegret_server.schemas import Text
from eegret_server.sharing import shared

router = APIRouter(prefix="/runs/{run_id}/closeups", tags=["reviews"])


def _own_review(store: AppStore, caller: AnyMember, run_id: Text) -> Review:
    return read_review(store, caller, run_id)


OwnReview = Annotated[Review, Depends(_own_review)]
Moment = Annotated[
    float | None, Query(allow_inf_nan=False, description="Seconds: the middle of the excerpt.")
]


@router.get("/recording")
def get_recording_closeup(review: OwnReview) -> RecordingCloseup:
    """The usable time, and the trials in each condition."""
    return recording_closeup(review.clean())


@router.get("/channel")
def get_channel_closeup(
    request: Request, review: OwnReview, channel: Text, moment: Moment = None
) -> ChannelCloseup:
    with _turn(request, review) as memory:
        return channel_closeup(review.clean(), channel, memory, moment_s=moment)


@router.get("/time")
def get_time_closeup(
    request: Request, review: OwnReview, kind: TimeKind, target: Text
) -> TimeCloseup:
    with _turn(request, review) as memory:
        return time_closeup(review.clean(), kind, target, memory)


@router.get("/component")
def get_component_closeup(
    request: Request, review: OwnReview, component: Text, moment: Moment = None
) -> ComponentCloseup:
    with _turn(request, review) as memory:
        return component_closeup(review.clean(), component, memory, moment_s=moment)


@router.get("/removal")
def get_removal(request: Request, review: OwnReview, component: Text) -> Removal:
    """The alpha and the ERP with a component kept, and with it rejected."""
    with _turn(request, review, slow=True) as memory:
        return removal(review.clean(), component, memory)


@router.get("/labels")
def get_labels(request: Request, review: OwnReview, component: Text) -> Labels:
    """ICLabel's probabilities. They are computed now if the recipe has no such step."""
    with _turn(request, review, slow=True) as memory:
        return labels(open_run(review.store, review.run), component, memory)


@contextmanager
def _turn(request: Request, review: Review, *, slow: bool = False) -> Iterator[Memory]:
    """A run's closeups are made one at a time, and none for a caller who has left.

    The `slow` ones have a line of their own, so that the next item's plots do not wait for them.
    """
    lock, memory = _shared(run_folder(review.store, review.run), slow)
    with lock:
        if from_thread.run(request.is_disconnected):
            raise RequestError("The request was withdrawn.")
        yield memory


@shared(48)
def _shared(folder: Path, slow: bool) -> tuple[threading.Lock, Memory]:
    return threading.Lock(), Memory()
