"""A zip that is sent as it is written."""

import io
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile, ZipInfo

_BLOCK_BYTES = 2**20


class _Pipe(io.BytesIO):
    """It cannot tell its place, so `ZipFile` writes straight through and never goes back."""

    def tell(self) -> int:
        raise io.UnsupportedOperation

    def drain(self) -> bytes:
        written = self.getvalue()
        self.seek(0)
        self.truncate()
        return written


def zipped(members: dict[str, Path]) -> Iterator[bytes]:
    """Block by block, and not compressed, which would take the server's time for little gain."""
    pipe = _Pipe()
    with ZipFile(pipe, "w") as archive:
        for name, path in members.items():
            entry = ZipInfo.from_file(path, name, strict_timestamps=False)
            with path.open("rb") as file, archive.open(entry, "w") as member:
                while block := file.read(_BLOCK_BYTES):
                    member.write(block)
                    yield pipe.drain()
    yield pipe.drain()
