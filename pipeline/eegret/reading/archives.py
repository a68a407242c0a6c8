"""Unpacking zip archives that anyone may have made."""

import shutil
import struct
import tempfile
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath

from eegret.errors import ReadError
from eegret.limits import GB, Limits

_ENCRYPTED, _UTF8 = 0x1, 0x800
# The others are unpacked with no bound on memory, or not at all.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, ValueError, RuntimeError)


@dataclass
class _Tally:
    name: str
    limits: Limits
    n_files: int = 0
    n_bytes: int = 0

    def add(self, members: list[zipfile.ZipInfo], folder: Path) -> None:
        """Stated sizes can be trusted, since `zipfile` reads no further."""
        n_bytes = sum(member.file_size for member in members)
        self.n_files += len(members)
        self.n_bytes += n_bytes
        gb = self.n_bytes / GB
        require = self.limits.require
        require("max_archive_files", self.n_files, f"{self.name} holds {self.n_files:,} files")
        require("max_archive_gb", gb, f"{self.name} unpacks to {gb:,.3g} GB")
        if n_bytes > shutil.disk_usage(folder).free:
            raise ReadError(
                f"{self.name} unpacks to {gb:,.3g} GB, which the disk has no room for. "
                "Free some space and try again."
            )


def unpack(archive: Path, destination: Path, limits: Limits) -> list[PurePosixPath]:
    """Unpack into a new folder, which appears whole or not at all, and list the files in it.

    An archive inside becomes a folder of the same name. A link becomes a plain file.
    """
    if destination.exists():
        raise FileExistsError(destination)
    destination.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=destination.parent, prefix=".unpacking-") as scratch:
        folder = Path(scratch, "files")
        try:
            files = _unpack(archive, folder, _Tally(archive.name, limits), depth=1)
        except (FileExistsError, NotADirectoryError) as error:
            raise ReadError(
                f"{archive.name} holds two files named {Path(error.filename).name}. "
                "Rename one and make the archive again."
            ) from None
        except (OSError, OverflowError, *_DAMAGE) as error:
            cause = getattr(error, "strerror", None) or "it is damaged, incomplete or not a zip"
            raise ReadError(
                f"{archive.name} cannot be unpacked: {cause}. Make or copy the archive again."
            ) from error
        folder.rename(destination)
    return sorted(PurePosixPath(file.relative_to(folder).as_posix()) for file in files)


def _unpack(archive: Path, folder: Path, tally: _Tally, depth: int) -> list[Path]:
    tally.limits.require("max_archive_depth", depth, f"{tally.name} nests {depth} archives deep")
    folder.mkdir(parents=True)
    files = []
    with zipfile.ZipFile(archive) as zipped:
        paths = {member: _path(member, tally.name) for member in zipped.infolist()}
        members = {member: folder / path for member, path in paths.items() if path}
        tally.add(list(members), folder)
        for member, file in members.items():
            file.parent.mkdir(parents=True, exist_ok=True)
            with zipped.open(member) as source, file.open("xb") as target:
                shutil.copyfileobj(source, target, 2**20)
            if file.suffix.lower() == ".zip" and not file.name.startswith("."):
                with tempfile.TemporaryDirectory(dir=file.parent) as aside:
                    files += _unpack(file.rename(Path(aside, "inner")), file, tally, depth + 1)
            else:
                files.append(file)
    return files


def _path(member: zipfile.ZipInfo, archive: str) -> PurePosixPath | None:
    """Where a member goes, or None if it is a folder or macOS's bookkeeping."""
    name = member.filename.replace("\\", "/")
    if not member.flag_bits & _UTF8:  # macOS writes UTF-8 without saying so.
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    path = PurePosixPath(name)
    if path.is_absolute() or any(p == ".." or PureWindowsPath(p).drive for p in path.parts):
        raise ReadError(
            f"{archive} holds {name[:100]!r}, which leads out of the archive's folder. "
            "Make the archive again from inside the folder with the recordings."
        )
    if name.endswith("/") or not path.parts or "__MACOSX" in path.parts:
        return None
    if member.flag_bits & _ENCRYPTED:
        raise ReadError(f"{archive} needs a password. Unpack it yourself, and give its files.")
    if member.compress_type not in _METHODS:
        raise ReadError(
            f"{archive} is compressed by another method than Deflate, the usual one. "
            "Unpack it yourself, and give its files."
        )
    return path
