"""`run/receipt.json`: what a folder was made from and holds, so that a batch need not repeat it."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, Self

from pydantic import ValidationError

from eegret.exports.decisions import About
from eegret.findings import Finding
from eegret.logs import LogEntry
from eegret.measures.results import Counts, Rating
from eegret.storage import atomically
from eegret.values import Value, parse_stored

_PLACE = "run/receipt.json"


class Outcome(Value):
    """All that the screen and the summary say of a recording."""

    about: About
    recipe: str
    after_stage: str | None
    """If the run stopped there."""
    stopped: bool
    """The stop rule held back `clean-epo.fif`. The report and the decisions show why."""
    rating: Rating
    counts: Counts
    findings: tuple[Finding, ...]
    detectors: tuple[LogEntry, ...]


class Receipt(Value):
    """It is written last. Its texts are checksums, since a path may hold a person's name."""

    format: Literal[1] = 1
    origin: str
    """Of the source's path."""
    inputs: str
    """Of the source's files, the settings and the recipe."""
    code: str
    protocol: str
    overrides: str | None
    files: dict[str, str]
    """Of each file that belongs to this result, by its path within the folder."""
    stage_files: dict[str, str]
    """Of each signal after a stage, of earlier runs too, as Eegret wrote it."""
    outcome: Outcome

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        try:
            return parse_stored(cls, (folder / _PLACE).read_bytes(), name=str(folder))
        except (OSError, ValidationError):
            return None

    def write(self, folder: Path) -> None:
        with atomically(folder / _PLACE) as staged:
            staged.write_text(self.model_dump_json(), encoding="utf-8")


def file_checksum(path: Path) -> str | None:
    """None if there is no such file to read."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def checksums(folder: Path, files: Iterable[Path]) -> dict[str, str]:
    return {f.relative_to(folder).as_posix(): found for f in files if (found := file_checksum(f))}


def checksum(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()
