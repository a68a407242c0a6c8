from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from eegret_server.accounts.access import Administering
from eegret_server.dependencies import AppStore
from eegret_server.operation import metrics, overview, readiness
from eegret_server.operation.schemas import Operation, Readiness

router = APIRouter(tags=["server"])


@router.get("/ready")
def get_readiness(store: AppStore) -> Readiness:
    """Whether the database, the data directory and any broker work; else 503. Needs no sign-in."""
    readiness.check_ready(store)
    return Readiness(status="ready")


@router.get("/operation")
def get_operation(store: AppStore, caller: Administering, request: Request) -> Operation:
    """The queue by study and site, the workers and the disk."""
    return overview.get_operation(store, request.app.state.housekeeper.disk_use)


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(store: AppStore, caller: Administering, request: Request) -> Response:
    """In Prometheus's text format."""
    state = request.app.state
    operation = overview.get_operation(store, state.housekeeper.disk_use)
    text = metrics.exposition(store, operation, state.request_metrics)
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)
