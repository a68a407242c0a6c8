"""The `eegret-worker` command."""

import logging
from threading import Event
from typing import Annotated

import typer

from eegret_server.commands.exits import run_app
from eegret_server.commands.options import Data

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
logger = logging.getLogger(__name__)


@app.command()
def work(
    data: Data = None,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, show_default="half the cores, at most 4", help="Jobs run at once."),
    ] = None,
) -> None:
    """Clean recordings for a server that has the same database and data directory.

    With EEGRET_BROKER_URL, Celery hands out the work. Without it, the worker polls the database.
    """
    from eegret_server.logs import log_to_stderr
    from eegret_server.settings import load_settings
    from eegret_server.store import open_store
    from eegret_worker import celery_app, polling
    from eegret_worker.waiting import wait_for_the_server

    log_to_stderr()
    settings = load_settings(data=data, worker_jobs=jobs)
    wait_for_the_server(settings)
    with open_store(settings) as store:
        logger.info("The worker is starting, with its data in %s", settings.data)
        if settings.broker_url:
            raise typer.Exit(celery_app.work(store, settings.broker_url))
        polling.work(store, Event())


def main() -> None:
    run_app(app)
