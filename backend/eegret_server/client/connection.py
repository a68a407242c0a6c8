"""Talking to a server over a network that may fail."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain, repeat
from typing import Any, Self, TypeVar
from urllib.parse import quote

import httpx

from eegret.errors import EegretError
from eegret_server.client.parcels import LocalFile
from eegret_server.errors import UsageError
from eegret_server.protocol import API, TUS_CONTENT_TYPE, TUS_VERSION
from eegret_server.uploads.schemas import Batch, NewBatch, Upload

T = TypeVar("T")

CHUNK_BYTES = 8 * 2**20
# About five minutes in all, which outlasts a restart of the server.
_PAUSES_S = (0.2, 0.5, 1, 2, 4, 8, *[10] * 28)
_LONGEST_WAIT_S = 300
_SAY_AFTER = 3
_BUSY = (408, 423, 429, 502, 503, 504)
_WRONG_CHECKSUM = 422
_TOO_OFTEN = 429


class RefusedError(EegretError):
    """The server answered with an error."""

    def __init__(self, response: httpx.Response) -> None:
        try:
            detail = str(response.json()["detail"])
        except (ValueError, KeyError, TypeError):
            detail = f"The server answered {response.status_code} {response.reason_phrase}."
        super().__init__(detail)
        self.status = response.status_code
        asked = response.headers.get("Retry-After", "")
        self.wait_s = min(int(asked), _LONGEST_WAIT_S) if asked.isdecimal() else 0


class UnreachableError(EegretError):
    """The server has stopped answering."""


class Connection:
    """Uploads to one study. Entering it checks the address, the token and the study.

    A patient one never gives up on a server that is away.
    """

    def __init__(
        self, url: str, token: str, study_id: str, *, remark: Callable[[str], None], patient: bool
    ) -> None:
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise UsageError(f"--url must look like http://127.0.0.1:8000, not {url}.")
        self.url, self.study_id = url, study_id
        self._remark = remark
        self._is_patient = patient
        self._study = f"{API}/studies/{quote(study_id, safe='', errors='replace')}"
        self._http = httpx.Client(
            # Eegret is served from the root, so the address of any of its pages will do.
            base_url=address.copy_with(raw_path=b"/", fragment=None),
            headers={"Authorization": f"Bearer {token}", "Tus-Resumable": TUS_VERSION},
            timeout=httpx.Timeout(120, connect=10),
        )

    def __enter__(self) -> Self:
        check = partial(self._request, "GET", f"{self._study}/tasks")
        try:
            self._persist(check) if self._is_patient else check()
        except httpx.TransportError as error:
            raise UnreachableError(
                f"{self.url} does not answer ({error}). Check --url, and that the server runs."
            ) from None
        except RefusedError as error:
            if error.status >= 500:
                raise
            if error.status != _TOO_OFTEN:
                raise UsageError(f"{error} Check --url, --study and EEGRET_TOKEN.") from None
            time.sleep(error.wait_s)
            self._persist(check)
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def announce(self, new: NewBatch) -> Batch:
        """A new batch, or the one in which these files were begun."""
        body = new.model_dump()
        response = self._persist(lambda: self._request("POST", f"{self._study}/batches", json=body))
        return Batch.model_validate_json(response.content)

    def finish_batch(self, batch: Batch) -> Batch:
        response = self._persist(lambda: self._request("POST", f"{API}/batches/{batch.id}/finish"))
        return Batch.model_validate_json(response.content)

    def get_feedback(self, recording_id: str) -> bytes:
        url = f"{API}/recordings/{recording_id}/feedback"
        return self._persist(lambda: self._request("GET", url)).content

    def send_file(self, upload: Upload, file: LocalFile, progress: Callable[[int], None]) -> None:
        """Send a file, going on after each failure from where the server says that it stands."""
        offset: int | None = upload.received

        def send_chunk() -> None:
            nonlocal offset
            start, offset = offset, None  # Unknown until this chunk is acknowledged.
            if start is None:
                start = int(self._request("HEAD", upload.url).headers["Upload-Offset"])
            with file.path.open("rb") as stream:
                stream.seek(start)
                chunk = stream.read(CHUNK_BYTES)
            file.require_unchanged()
            headers = {"Upload-Offset": str(start), "Content-Type": TUS_CONTENT_TYPE}
            response = self._request("PATCH", upload.url, content=chunk, headers=headers)
            offset = int(response.headers["Upload-Offset"])
            progress(offset)

        was_damaged = False
        while offset != file.size:
            try:
                self._persist(send_chunk, also_after=409)
            except RefusedError as error:
                if error.status != _WRONG_CHECKSUM or was_damaged:
                    raise
                was_damaged = True
                self._remark(f"{file.path} arrived damaged, and is sent again.")

    def delete_upload(self, upload: Upload) -> None:
        with suppress(RefusedError):  # If it is still there, finishing the batch will say so.
            self._persist(lambda: self._request("DELETE", upload.url))

    def _request(self, method: str, url: str, **options: Any) -> httpx.Response:
        response = self._http.request(method, url, **options)
        if not response.is_success:
            raise RefusedError(response)
        return response

    def _persist(self, action: Callable[[], T], *, also_after: int | None = None) -> T:
        pauses = chain(_PAUSES_S, repeat(_PAUSES_S[-1]) if self._is_patient else ())
        for n_failures, pause_s in enumerate(pauses, 1):
            asked_s = 0
            try:
                return action()
            except httpx.TransportError:
                pass
            except RefusedError as error:
                if error.status not in (*_BUSY, also_after):
                    raise
                asked_s = error.wait_s
            if n_failures == _SAY_AFTER:
                self._remark(f"Waiting for {self.url}, which is away or busy.")
            time.sleep(max(pause_s, asked_s))
        raise UnreachableError(
            f"{self.url} has stopped answering. Run the same command when it is back: what has "
            "arrived is not sent again."
        )
