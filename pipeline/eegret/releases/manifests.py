"""`manifest.json`: what a release holds, and the checksum of each of its files."""

import hashlib
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import Field

from eegret.analyses.cases import CaseFacts
from eegret.releases.contents import Contents
from eegret.summaries.documents import Absent
from eegret.values import Value

FORMAT = 1
MANIFEST = "manifest.json"
BIDS = "bids"


class Released(CaseFacts):
    fingerprint: str
    """Of its final review, as a signature has it."""


class Manifest(Value):
    format: Literal[1] = 1
    version: str
    """Of the Eegret that wrote it."""
    name: str
    study: str
    frozen_at: datetime
    contents: Contents
    recordings: tuple[Released, ...] = Field(min_length=1)
    left_out: tuple[Absent, ...]
    files: dict[str, str]
    """The SHA-256 of every other file, by its path with forward slashes."""


def recording_folder(recording: str) -> str:
    return f"recordings/{recording}"


def sha256_of(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()
