"""Every error leaves the server as an RFC 9457 problem document."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from sqlalchemy.exc import DBAPIError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from starlette.exceptions import HTTPException

from eegret.errors import EegretError
from eegret_server.disks import means_full_disk
from eegret_server.errors import RequestError
from eegret_server.logs import request_id
from eegret_server.middleware.headers import standing_headers

MEDIA_TYPE = "application/problem+json"
FORESEEN = EegretError, RequestValidationError, HTTPException, OperationalError, PoolTimeoutError
"""Any other error also goes to the log, with its traceback."""

logger = logging.getLogger(__name__)


class Problem(BaseModel):
    """An error. `detail` is written for people."""

    type: str
    title: str
    status: int
    detail: str


def install_handler(app: FastAPI) -> None:
    async def handle(request: Request, error: Exception) -> Response:
        return answer(error)

    async def handle_full_disk(request: Request, error: Exception) -> Response:
        # After an error that only the last handler takes, the connection is closed.
        if not means_full_disk(error):
            raise error
        return answer(error)

    async def handle_unforeseen(request: Request, error: Exception) -> Response:
        # Starlette sends this answer from outside all our middleware.
        response = answer(error)
        response.headers.update(standing_headers(request.scope["path"]))
        return response

    app.add_exception_handler(OSError, handle_full_disk)
    app.add_exception_handler(Exception, handle_unforeseen)
    for kind in FORESEEN:
        app.add_exception_handler(kind, handle)


def answer(error: Exception) -> Response:
    """The problem document for an error."""
    match error:
        case RequestError():
            return _problem(error.status, str(error), error.headers)
        case EegretError():
            return _problem(422, str(error))
        case RequestValidationError():
            return _problem(422, _explain(error))
        case HTTPException(__cause__=ValueError() | RecursionError()):
            return _problem(
                422, "The body is not UTF-8, is nested too deeply or has a huge number."
            )
        case HTTPException():
            return _problem(error.status_code, error.detail, error.headers)
        case _ if means_full_disk(error):
            logger.error("The disk is full: %s", error)
            return _problem(507, "The server's disk is full. Ask its administrator for space.")
        case OperationalError() | PoolTimeoutError() | DBAPIError(connection_invalidated=True):
            logger.error("The database is not available: %s", getattr(error, "orig", error))
            detail = "The database is not available. Try again in a moment."
            return _problem(503, detail, {"Retry-After": "2"})
    detail = f"The server met an unexpected error. Its log has it under the request {request_id()}."
    return _problem(500, detail, {"X-Request-ID": str(request_id())})


def _explain(error: RequestValidationError) -> str:
    sentences = []
    for fault in error.errors()[:5]:
        if fault["type"] == "json_invalid":
            return "The request's body is not valid JSON."
        where = ".".join(str(part) for part in fault["loc"][1:] or fault["loc"])
        sentences.append(
            f"{where[:200]}: {fault['msg'].removeprefix('Value error, ').rstrip('.')}."
        )
    return " ".join(sentences)


def _problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    problem = Problem(
        type="about:blank", title=HTTPStatus(status).phrase, status=status, detail=detail
    )
    if status == 401:
        headers = {"WWW-Authenticate": "Bearer"}
    return Response(json.dumps(problem.model_dump()), status, headers, MEDIA_TYPE)
