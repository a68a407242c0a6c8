"""A window of the signal under the caller's overrides."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from eegret import viewing
from eegret.cleaning import Cleaned
from eegret.decisions import Kind, Override
from eegret.errors import OverrideError
from eegret_server.accounts.access import AnyMember, Reviewing
from eegret_server.dependencies import AppStore
from eegret_server.reviews.service import read_review
from eegret_server.schemas import Text
from eegret_server.sharing import shared

router = APIRouter(prefix="/runs/{run_id}", tags=["reviews"])

_MOST_ROWS = 512
# Moving through a preview asks for the same one again and again.
_flipped = shared(4)(viewing.flipped)


class TraceWindow(BaseModel, allow_inf_nan=False):
    start: float = Field(description="Seconds from the first sample.")
    stop: float
    points: int = Field(default=2000, ge=2, le=20_000)
    channel: list[Text] = Field(
        default=[], max_length=_MOST_ROWS, description="With no channel and no component, all."
    )
    component: list[Text] = Field(default=[], max_length=_MOST_ROWS)
    preview: Text | None = Field(
        default=None, description="A component whose verdict is flipped in `preview`."
    )
    level: bool = Field(default=False, description="Take a straight line off each row.")


class AssumedWindow(TraceWindow):
    kind: Kind
    target: Text
    verdict: Literal["reject", "keep", "reset"]


@router.get("/traces")
def get_traces(
    store: AppStore, caller: AnyMember, run_id: Text, window: Annotated[TraceWindow, Query()]
) -> viewing.Traces:
    """Channels before and after cleaning, and components' time courses. Nothing is saved."""
    return _traces(read_review(store, caller, run_id).clean(), window)


@router.get("/assumed-traces")
def get_assumed_traces(
    store: AppStore, caller: Reviewing, run_id: Text, window: Annotated[AssumedWindow, Query()]
) -> viewing.Traces | None:
    """The traces under one more override, which is not saved. Null if it would be refused."""
    override = Override(**window.model_dump(include={"kind", "target", "verdict"}), by=caller.name)
    try:
        cleaned = read_review(store, caller, run_id).clean(override)
    except OverrideError:
        return None
    return _traces(cleaned, window)


def _traces(cleaned: Cleaned, window: TraceWindow) -> viewing.Traces:
    return viewing.traces(
        cleaned,
        window.start,
        window.stop,
        points=window.points,
        channels=window.channel if window.channel or window.component else None,
        components=window.component,
        preview=None if window.preview is None else _flipped(cleaned, window.preview),
        level=window.level,
    )
