"""The web application: the API, and the frontend at every other path."""

from pathlib import Path
from threading import Event
from typing import Any, Literal

from fastapi import APIRouter, Depends, FastAPI, Request
from pydantic import BaseModel
from sqlalchemy import select

from eegret import __version__
from eegret_server import problems
from eegret_server.accounts import routes as accounts
from eegret_server.accounts.access import SignedIn
from eegret_server.accounts.rates import Rates
from eegret_server.analyses import routes as analyses
from eegret_server.audit import routes as audit
from eegret_server.comparisons import routes as comparisons
from eegret_server.dashboard import routes as dashboard
from eegret_server.demo import routes as demo
from eegret_server.dependencies import AppStore
from eegret_server.errors import NotFoundError
from eegret_server.feedback import routes as feedback
from eegret_server.groups import routes as groups
from eegret_server.jobs import routes as jobs
from eegret_server.members import routes as members
from eegret_server.middleware.admission import Admit
from eegret_server.middleware.contents import check_contents
from eegret_server.middleware.headers import AddHeaders
from eegret_server.operation import routes as operation
from eegret_server.operation.housekeeping import Housekeeper
from eegret_server.operation.metrics import RequestMetrics
from eegret_server.operation.observing import Observe
from eegret_server.participants import routes as participants
from eegret_server.protocol import API
from eegret_server.recipes import routes as recipes
from eegret_server.recordings import routes as recordings
from eegret_server.releases import routes as releases
from eegret_server.results import routes as results
from eegret_server.reviews import closeups, finals, traces
from eegret_server.reviews import routes as reviews
from eegret_server.runs import routes as runs
from eegret_server.sessions import routes as sessions
from eegret_server.sites import routes as sites
from eegret_server.store import Store
from eegret_server.studies import routes as studies
from eegret_server.tuning import routes as tuning
from eegret_server.uploads import routes as uploads

FRONTEND = Path(__file__).with_name("static")

router = APIRouter(tags=["server"])


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/health")
def get_health(store: AppStore) -> Health:
    """Whether the server can reach its database. Needs no sign-in."""
    with store.read() as session:
        session.execute(select(1))
    return Health(status="ok")


@router.get("/openapi.json")
def get_schema(caller: SignedIn, request: Request) -> dict[str, Any]:
    return describe_api(request.app)


def create_app(store: Store, stopping: Event) -> FastAPI:
    """Make the application. Its event streams end when `stopping` is set."""
    app = create_api()
    app.state.store = store
    app.state.stopping = stopping
    app.state.rates = Rates()
    app.state.demo_wanted = Event()
    app.state.housekeeper = Housekeeper()
    app.state.request_metrics = RequestMetrics()
    app.add_middleware(Admit)
    app.add_middleware(AddHeaders)
    app.add_middleware(Observe, app.state.request_metrics)
    problems.install_handler(app)
    if (FRONTEND / "index.html").exists():
        pages = APIRouter(dependencies=[Depends(_refuse_api)])
        pages.frontend("/", directory=FRONTEND, fallback="index.html")
        app.include_router(pages)
    return app


async def _refuse_api(request: Request) -> None:
    """A misspelt route must not be answered with the frontend's page."""
    if request.url.path.split("/")[1] == "api":
        raise NotFoundError(f"There is no such route. {API}/openapi.json lists them.")


def create_api() -> FastAPI:
    """The routes alone, which is enough to describe them."""
    app = FastAPI(
        title="Eegret",
        version=__version__,
        # FastAPI's own schema route is open to all, and its pages load from a CDN.
        openapi_url=None,
        telemetry={"auto_configure": False},
        generate_unique_id_function=lambda route: route.name,
        responses={"4XX": {"model": problems.Problem, "description": "A problem document"}},
    )
    app.include_router(router, prefix=API)
    for feature in (
        accounts,
        studies,
        members,
        audit,
        recipes,
        sites,
        uploads,
        recordings,
        participants,
        feedback,
        runs,
        reviews,
        traces,
        closeups,
        finals,
        sessions,
        comparisons,
        tuning,
        dashboard,
        analyses,
        groups,
        results,
        releases,
        jobs,
        operation,
        demo,
    ):
        app.include_router(feature.router, prefix=API, dependencies=[Depends(check_contents)])
    return app


def describe_api(app: FastAPI) -> dict[str, Any]:
    """The OpenAPI schema. FastAPI would give errors the media type of each route's success."""
    schema = app.openapi()
    problem = {problems.MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    for operations in schema["paths"].values():
        for route in operations.values():
            route["responses"]["4XX"]["content"] = problem
    return schema
