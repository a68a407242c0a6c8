"""A zip that is sent as it is written."""

import io
from collections.abc import Iterator
from contextlib import ExitStack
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
    """Block by block, and not compressed, which would take the server's time for little gain.

    This call opens all the files, so the zip is whole even if they are deleted while it is sent.
    """
    blocks = _blocks(members)
    next(blocks)
    return blocks


def _blocks(members: dict[str, Path]) -> Iterator[bytes]:
    pipe = _Pipe()
    with ExitStack() as stack, ZipFile(pipe, "w") as archive:
        files = []
        for name, path in members.items():
            entry = ZipInfo.from_file(path, name, strict_timestamps=False)
            files.append((entry, stack.enter_context(path.open("rb"))))
        yield b""
        for entry, file in files:
            with archive.open(entry, "w") as member:
                while block := file.read(_BLOCK_BYTES):
                    member.write(block)
                    yield pipe.drain()
    yield pipe.drain()
