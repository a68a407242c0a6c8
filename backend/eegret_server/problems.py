"""Every error leaves the server as an RFC 9457 problem document."""

import errno
import json
import logging
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from sqlalchemy.exc import OperationalError
from starlette.exceptions import HTTPException

from eegret.errors import EegretError
from eegret_server.errors import RequestError

MEDIA_TYPE = "application/problem+json"

logger = logging.getLogger(__name__)


class Problem(BaseModel):
    """An error. `detail` is written for people."""

    type: str
    title: str
    status: int
    detail: str


def install_handler(app: FastAPI) -> None:
    for kind in (EegretError, RequestValidationError, HTTPException, OperationalError, Exception):
        app.add_exception_handler(kind, _handle)


async def _handle(request: Request, error: Exception) -> Response:
    match error:
        case RequestError():
            return _problem(error.status, str(error), error.headers)
        case EegretError():
            return _problem(422, str(error))
        case RequestValidationError():
            return _problem(422, _explain(error))
        case HTTPException():
            return _problem(error.status_code, error.detail, error.headers)
        case OperationalError():
            logger.error("The database is not available: %s", error.orig)
            return _problem(503, "The database is not available. Try again in a moment.")
        case OSError(errno=errno.ENOSPC | errno.EDQUOT):
            return _problem(507, "The server's disk is full. Ask its administrator for space.")
    return _problem(500, "The server met an unexpected error. Its log has the details.")


def _explain(error: RequestValidationError) -> str:
    sentences = []
    for fault in error.errors()[:5]:
        if fault["type"] == "json_invalid":
            return "The request's body is not valid JSON."
        where = ".".join(str(part) for part in fault["loc"][1:] or fault["loc"])
        sentences.append(f"{where}: {fault['msg'].removeprefix('Value error, ').rstrip('.')}.")
    return " ".join(sentences)


def _problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    problem = Problem(
        type="about:blank", title=HTTPStatus(status).phrase, status=status, detail=detail
    )
    if status == 401:
        headers = {"WWW-Authenticate": "Bearer"}
    return Response(json.dumps(problem.model_dump()), status, headers, MEDIA_TYPE)
