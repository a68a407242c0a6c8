"""Talking to a server over a network that may fail."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self, TypeVar
from urllib.parse import quote

import httpx

from eegret.errors import EegretError
from eegret_server.client.parcels import LocalFile, Parcel
from eegret_server.errors import UsageError
from eegret_server.protocol import API, TUS_CONTENT_TYPE, TUS_VERSION
from eegret_server.uploads.schemas import Batch

T = TypeVar("T")

CHUNK_BYTES = 8 * 2**20
# About five minutes in all, which outlasts a restart of the server.
_PAUSES_S = (0.2, 0.5, 1, 2, 4, 8, *[10] * 28)
_BUSY = (408, 423, 429, 502, 503, 504)


class RefusedError(EegretError):
    """The server answered with an error."""

    def __init__(self, response: httpx.Response) -> None:
        try:
            detail = str(response.json()["detail"])
        except (ValueError, KeyError, TypeError):
            detail = f"The server answered {response.status_code} {response.reason_phrase}."
        super().__init__(detail)
        self.status = response.status_code


class UnreachableError(EegretError):
    """The server has stopped answering."""


class Connection:
    """Uploads to one study. Entering it checks the address, the token and the study."""

    def __init__(self, url: str, token: str, study_id: str) -> None:
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise UsageError(f"--url must look like http://127.0.0.1:8000, not {url}.")
        self._url = url
        self._study = f"{API}/studies/{quote(study_id, safe='', errors='replace')}"
        self._http = httpx.Client(
            # Eegret is served from the root, so the address of any of its pages will do.
            base_url=address.copy_with(raw_path=b"/", fragment=None),
            headers={"Authorization": f"Bearer {token}", "Tus-Resumable": TUS_VERSION},
            timeout=httpx.Timeout(120, connect=10),
        )

    def __enter__(self) -> Self:
        try:
            self._request("GET", f"{self._study}/tasks")
        except httpx.TransportError as error:
            raise UnreachableError(
                f"{self._url} does not answer ({error}). Check --url, and that the server runs."
            ) from None
        except RefusedError as error:
            if error.status < 500:
                raise UsageError(f"{error} Check --url, --study and EEGRET_TOKEN.") from None
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def create_batch(self, parcel: Parcel, site: str | None) -> Batch:
        body = {"site": site, "files": [{"path": n, "size": f.size} for n, f in parcel.items()]}
        # If an answer is lost, the batch that it named stays empty and makes no recording.
        response = self._persist(lambda: self._request("POST", f"{self._study}/batches", json=body))
        return Batch.model_validate_json(response.content)

    def finish_batch(self, batch: Batch) -> Batch:
        response = self._persist(lambda: self._request("POST", f"{API}/batches/{batch.id}/finish"))
        return Batch.model_validate_json(response.content)

    def send_file(self, url: str, file: LocalFile, progress: Callable[[int], None]) -> None:
        """Send a file, going on after each failure from where the server says that it stands."""
        offset: int | None = 0

        def send_chunk() -> None:
            nonlocal offset
            start, offset = offset, None  # Unknown until this chunk is acknowledged.
            if start is None:
                start = int(self._request("HEAD", url).headers["Upload-Offset"])
            with file.path.open("rb") as stream:
                stream.seek(start)
                chunk = stream.read(CHUNK_BYTES)
            if file.path.stat().st_size != file.size:
                raise EegretError("It changed while it was sent. Send it when it is complete.")
            headers = {"Upload-Offset": str(start), "Content-Type": TUS_CONTENT_TYPE}
            response = self._request("PATCH", url, content=chunk, headers=headers)
            offset = int(response.headers["Upload-Offset"])
            progress(offset)

        while offset != file.size:
            self._persist(send_chunk, also_after=409)

    def withdraw_file(self, url: str) -> None:
        with suppress(RefusedError):  # If it is still there, finishing the batch will say so.
            self._persist(lambda: self._request("DELETE", url))

    def _request(self, method: str, url: str, **options: Any) -> httpx.Response:
        response = self._http.request(method, url, **options)
        if not response.is_success:
            raise RefusedError(response)
        return response

    def _persist(self, action: Callable[[], T], *, also_after: int | None = None) -> T:
        for pause_s in _PAUSES_S:
            try:
                return action()
            except httpx.TransportError:
                pass
            except RefusedError as error:
                if error.status not in (*_BUSY, also_after):
                    raise
            time.sleep(pause_s)
        raise UnreachableError(
            f"{self._url} has stopped answering. The recordings listed so far have arrived. "
            "Send the others when it is back."
        )
