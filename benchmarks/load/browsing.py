"""One person's requests, each with its time."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Event, Thread
from typing import Any

import httpx

from tests.processes import api_client

UPDATES = "Recordings, as the browser pages them"
CATCH_UP = "Recordings that have changed"


@dataclass
class Log:
    times_ms: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)


class RefusedError(Exception):
    """A request failed. It is in the log already."""


class Tab:
    """A browser's tab on a study. It keeps a copy of the recordings, as the frontend does."""

    def __init__(self, url: str, token: str, study_id: str, log: Log) -> None:
        self.client: httpx.Client = api_client(url, token)
        self.study, self.log = f"/studies/{study_id}", log
        self.recordings: dict[str, Any] = {}
        self._cursor = ""

    def ask(self, title: str, path: str, body: object = None) -> httpx.Response:
        """With a body, it is a POST."""
        begun = time.perf_counter()
        try:
            response = self.client.request("GET" if body is None else "POST", path, json=body)
        except httpx.TransportError as error:
            self.log.errors.append(f"{title}: {error!r}")
            raise RefusedError(self.log.errors[-1]) from error
        self.log.times_ms[title].append(1000 * (time.perf_counter() - begun))
        if response.is_error:
            self.log.errors.append(f"{title}: {response.status_code} {response.text}")
            raise RefusedError(self.log.errors[-1])
        return response

    def update_recordings(self) -> None:
        title = CATCH_UP if self._cursor else UPDATES
        while True:
            updates = self.ask(title, f"{self.study}/updates?cursor={self._cursor}").json()
            self.recordings |= {one["id"]: one for one in updates["recordings"]}
            self._cursor = updates["cursor"]
            if not updates["more"]:
                return

    @contextmanager
    def listening(self) -> Iterator[Event]:
        """Hold the study's event stream open. The result is set by each event."""
        news, closing = Event(), Event()

        def listen() -> None:
            try:
                with self.client.stream("GET", f"{self.study}/events") as response:
                    for line in response.raise_for_status().iter_lines():
                        if closing.is_set():
                            return
                        if line.startswith("data:"):
                            news.set()
            except httpx.HTTPError as error:
                if not closing.is_set():
                    self.log.errors.append(f"Events: {error!r}")

        # It ends with the next event, and the workers send several a second.
        Thread(target=listen, daemon=True).start()
        try:
            yield news
        finally:
            closing.set()
