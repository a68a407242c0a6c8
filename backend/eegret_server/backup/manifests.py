"""A backup's list of its files."""

import json
from datetime import datetime
from pathlib import Path, PureWindowsPath

from packaging.version import Version
from pydantic import BaseModel, field_validator

from eegret import __version__
from eegret.errors import EegretError
from eegret_server.database.pairing import BACKUP_MANIFEST

FORMAT = 1
ROWS = "eegret.sqlite"


class BackupError(EegretError):
    """A backup cannot be made or restored."""


class Entry(BaseModel, frozen=True):
    size: int
    sha256: str
    modified_ns: int
    """Of the original, by which a later backup knows that it is the same."""


class Manifest(BaseModel, frozen=True):
    format: int = FORMAT
    version: str = __version__
    taken_at: datetime
    faults: tuple[str, ...]
    """What was already missing or damaged in the data directory."""
    files: dict[str, Entry]

    @field_validator("files")
    @classmethod
    def _within_the_folder(cls, files: dict[str, Entry]) -> dict[str, Entry]:
        # A Windows path knows both kinds of slash, and drives.
        if any(path.anchor or ".." in path.parts for path in map(PureWindowsPath, files)):
            raise ValueError("a path leads out of the backup")
        if ROWS not in files:
            raise ValueError("the rows are not listed")
        return files

    @property
    def n_bytes(self) -> int:
        return sum(entry.size for entry in self.files.values())


def read_manifest(backup: Path) -> Manifest:
    """A newer version's is refused."""
    try:
        fields = json.loads((backup / BACKUP_MANIFEST).read_bytes())
        if fields["format"] > FORMAT or Version(fields["version"]) > Version(__version__):
            raise BackupError(
                f"{backup} was made by a newer version of Eegret, {fields['version']}. "
                f"This is {__version__}. Upgrade Eegret to use it."
            )
        return Manifest.model_validate(fields)
    except (FileNotFoundError, NotADirectoryError):
        raise BackupError(
            f"{backup} has no {BACKUP_MANIFEST}, so it is not a finished backup. "
            "Name a folder that `eegret backup` made."
        ) from None
    except OSError as error:
        raise BackupError(
            f"{backup} cannot be read: {error.strerror}. Check its permissions."
        ) from error
    except (ValueError, KeyError, TypeError):
        raise BackupError(
            f"{backup / BACKUP_MANIFEST} is damaged. Copy the backup again, or use another."
        ) from None
