"""A private folder in which a library finds a source's files, named as it expects, and no others.

MNE's readers go by endings and their case, and follow whatever path a header holds.
"""

import gzip
import shutil
import tempfile
import weakref
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from eegret.arrays import FloatArray
from eegret.limits import Limits
from eegret.reading.formats import names
from eegret.reading.opened import Opened


class Stage:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="eegret-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)

    def link(self, file: Path, name: str) -> Path:
        staged = self.folder / name
        staged.parent.mkdir(parents=True, exist_ok=True)
        for make in (staged.symlink_to, staged.hardlink_to):  # Windows may allow neither.
            try:
                make(file.resolve())
            except FileExistsError:
                raise
            except OSError:
                continue
            return staged
        return Path(shutil.copyfile(file, staged))

    def write(self, text: str, name: str, encoding: str = "utf-8") -> Path:
        (self.folder / name).write_bytes(text.encode(encoding, errors="replace"))
        return self.folder / name

    def unzipped(self, file: Path, name: str, limits: Limits) -> Path:
        """Unzipped once, as far as it goes, since every seek in a gzip file starts over."""
        if not names.is_gzipped(file):
            return self.link(file, name)
        with gzip.open(file) as source, (self.folder / name).open("xb") as target:  # noqa: SIM117
            with suppress(EOFError, zlib.error):
                while block := source.read1(2**20):
                    limits.require_size(file.name, target.tell() + len(block))
                    target.write(block)
        return self.folder / name

    def held_by(self, opened: Opened) -> Opened:
        """The folder then lasts for as long as samples can be asked for."""

        def samples(start: int, stop: int, _stage: Stage = self) -> FloatArray:
            return opened.samples(start, stop)

        return replace(opened, samples=samples)
