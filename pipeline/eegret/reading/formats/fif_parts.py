"""The chain of files that a long FIF recording is split into, found without a numeric library."""

import gzip
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from eegret.errors import EegretError, ReadError
from eegret.limits import Limits
from eegret.reading.formats import names
from eegret.reading.formats.folder import beside

_BLOCK_START, _REF_ROLE, _REF_NUMBER, _REF_NAME = 104, 115, 117, 118
_N_CHANNELS = 200
_EPOCHS_BLOCK, _PREVIOUS, _NEXT = 373, 1, 2
_READ = (_BLOCK_START, _REF_ROLE, _REF_NAME, _N_CHANNELS)


@dataclass
class Part:
    path: Path
    n_bytes: int = 0
    """Up to the end of the last whole tag, when unzipped."""
    n_channels: int = 0
    is_cut: bool = False
    has_epochs: bool = False
    has_previous: bool = False
    has_next: bool = False
    next_name: str = ""


def part_names(first: str, index: int) -> list[str]:
    """What MNE and BIDS may call the part that comes `index` after a first one."""
    if not (found := re.fullmatch(r"(?i)(.*)(\.fif(\.gz)?)", first)):
        return []
    if split := re.search(r"_split-(\d+)", first):
        return [first.replace(split[0], f"_split-{int(split[1]) + index:0{len(split[1])}}")]
    stem, _, ending = first.rpartition(".")
    return [f"{found[1]}-{index}{found[2]}", f"{stem}-{index}.{ending}"]


def chain(first: Path, limits: Limits) -> Iterator[Part]:
    seen, n_bytes, path = {first}, 0, first
    while True:
        yield (part := _scan(path, limits, n_bytes))
        if not part.has_next:
            return
        n_bytes += part.n_bytes
        if re.search(r"[/\\:]", part.next_name):
            raise ReadError(
                f"{path.name} says that it continues in another folder, which is never opened. "
                "Save the recording again."
            )
        # By its own name first: after renaming, the stated one may be another recording's.
        candidates = [*part_names(first.name, len(seen)), part.next_name]
        following = next(filter(None, (beside(first, name) for name in candidates)), None)
        if following is None or following in seen:
            raise ReadError(
                f"{path.name} continues in {part.next_name or 'another file'}, which is not "
                "with it. Add that file and try again."
            )
        seen.add(path := following)


def later_parts(first: Path) -> list[Path]:
    """As many as can be found. Reading says what is wrong."""
    paths = []
    with suppress(EegretError, OSError):
        if names.format_of(first) == "FIF":
            for part in chain(first, Limits.from_environment()):
                paths.append(part.path)
    return paths[1:]


def _scan(path: Path, limits: Limits, n_earlier_bytes: int) -> Part:
    part, role, position = Part(path), 0, 0
    with gzip.open(path) if names.is_gzipped(path) else path.open("rb") as file:
        try:
            while position >= 0:
                file.seek(position)
                if not (head := file.read(16)):
                    part.is_cut = True
                    break
                kind, _, size, after = struct.unpack(">iiii", head)
                end = position + 16 + size
                if size < 0 or 0 < after < end:  # MNE would follow such a pointer for ever.
                    raise ReadError(f"{path.name} is damaged. Copy or save it again.")
                limits.require_size(path.name, n_earlier_bytes + end)
                data = file.read(min(size, 1024)) if kind in _READ else b""
                number = int.from_bytes(data[:4])
                if kind == _BLOCK_START:
                    role, part.has_epochs = 0, part.has_epochs or number == _EPOCHS_BLOCK
                elif kind == _N_CHANNELS:
                    part.n_channels = max(part.n_channels, number)
                elif kind == _REF_ROLE:
                    role = number
                    part.has_previous |= role == _PREVIOUS
                # MNE takes a reference with no role for the next part too.
                elif kind in (_REF_NAME, _REF_NUMBER) and role in (0, _NEXT):
                    part.has_next |= role == _NEXT or b"/" in data or b"\\" in data
                    part.next_name = data.decode("latin-1") or part.next_name
                if size > len(data):
                    file.seek(end - 1)
                    if not file.read(1):
                        raise EOFError
                part.n_bytes, position = end, after or end
        except (EOFError, struct.error, zlib.error, gzip.BadGzipFile):
            part.is_cut = True
    return part
