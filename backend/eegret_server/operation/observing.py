"""Giving each request an id, a line in the log and a place in the metrics."""

import logging
import secrets
import time
from dataclasses import dataclass
from http import HTTPMethod

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from eegret_server import logs
from eegret_server.operation.metrics import RequestMetrics

_PROBES = "/health", "/ready", "/metrics"

logger = logging.getLogger(logs.REQUESTS)


@dataclass
class Observe:
    """It notes a route's template and never the address, which can hold what someone typed."""

    app: ASGIApp
    metrics: RequestMetrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request_id, started, status, answered = secrets.token_hex(8), time.monotonic(), 500, None
        # Each request is a task of its own, in which uvicorn later logs any traceback.
        logs.add_fields(request=request_id)

        async def send_observed(message: Message) -> None:
            nonlocal status, answered
            if message["type"] == "http.response.start":
                status, answered = message["status"], time.monotonic()
                MutableHeaders(scope=message)["X-Request-ID"] = request_id
            await send(message)

        try:
            await self.app(scope, receive, send_observed)
        finally:
            # Until the answer begins, or an event stream would count as a slow request.
            self._note(scope, status, (answered or time.monotonic()) - started)

    def _note(self, scope: Scope, status: int, seconds: float) -> None:
        route = getattr(scope.get("route"), "path", None) or "other"
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "OTHER"
        self.metrics.count(method, route, status, seconds)
        if status == 200 and route in _PROBES:
            return
        caller = scope.get("state", {}).get("caller")
        fields = {
            "method": method,
            "route": route,
            "status": status,
            "duration_ms": round(1000 * seconds, 1),
            "user": caller and caller.id,
        }
        if status < 500:
            logger.info("Answered a request.", extra=fields)
        else:
            logger.error("A request failed.", extra=fields)
