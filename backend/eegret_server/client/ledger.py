"""What `--watch` has sent, kept on the sender's computer.

The server would know a second copy, but not once its participant has been withdrawn.
"""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Self

from platformdirs import user_state_path
from pydantic import BaseModel, TypeAdapter, ValidationError

from eegret.errors import EegretError
from eegret.storage import atomically
from eegret_server.client.settling import Stamp

_MOST_HEADER_BYTES = 2**20


class Entry(BaseModel):
    """A source as it was sent."""

    stamps: dict[Path, Stamp]
    """Of its files, without the sidecars that others may share."""
    body_sha256: str | None
    """Of the largest."""
    recording_id: str | None = None

    @classmethod
    def of(cls, stamps: dict[Path, Stamp]) -> Self:
        return cls(stamps=stamps, body_sha256=_body(stamps))

    def is_unchanged(self, stamps: Mapping[Path, Stamp]) -> bool:
        return all(stamps.get(file, stamp) == stamp for file, stamp in self.stamps.items())

    def goes_on(self) -> bool:
        """Whether its files are this recording, continued or closed, and not a namesake."""
        with suppress(FileNotFoundError):
            return self.body_sha256 is not None and _body(self.stamps) == self.body_sha256
        return False


_ENTRIES = TypeAdapter(dict[Path, Entry])


class Ledger:
    """An entry for each main file that was sent from one folder to one study."""

    def __init__(self, study_id: str, top: Path) -> None:
        name = hashlib.sha256(ascii((study_id, str(top))).encode()).hexdigest()[:32]
        self._path = user_state_path("eegret", appauthor=False) / f"sent-{name}.json"
        self.entries: dict[Path, Entry] = {}
        try:
            self.entries = _ENTRIES.validate_json(self._path.read_bytes())
        except FileNotFoundError:
            self._save()  # If that is impossible, it is better known now.
        except (OSError, ValidationError):
            raise EegretError(
                f"{self._path}, the list of what was sent from {top}, cannot be read. Delete it, "
                "and every recording in that folder is offered to the server again."
            ) from None

    def add(self, main: Path, entry: Entry) -> None:
        self.entries[main] = entry
        self._save()

    def _save(self) -> None:
        try:
            with atomically(self._path) as staged:
                staged.write_bytes(_ENTRIES.dump_json(self.entries))
        except OSError as error:
            raise EegretError(
                f"{self._path}, the list of what was sent, cannot be written: {error.strerror}."
            ) from None


def _body(stamps: Mapping[Path, Stamp]) -> str | None:
    """Of the largest file as far as it went, but for the header, which a recorder rewrites.

    None if they are all zeros, and so could be any recording's.
    """
    size, file = max((stamp.size, file) for file, stamp in stamps.items())
    digest, has_content = hashlib.sha256(), False
    with file.open("rb") as stream:
        stream.seek(min(size // 2, _MOST_HEADER_BYTES))
        while block := stream.read(min(2**22, size - stream.tell())):
            digest.update(block)
            has_content = has_content or bool(block.strip(b"\0"))
    return digest.hexdigest() if has_content else None
