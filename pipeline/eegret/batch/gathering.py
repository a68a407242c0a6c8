"""From the paths on a command line to sources, with archives unpacked."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from eegret.errors import ReadError
from eegret.limits import Limits
from eegret.reading.archives import unpack
from eegret.reading.sources import expand


@dataclass(frozen=True)
class Source:
    path: Path
    shown: Path
    """Where a person would look for it: for a member of `a.zip`, below `a.zip`."""


@dataclass
class Gathered:
    sources: list[Source] = field(default_factory=list)
    ignored: list[Path] = field(default_factory=list)
    refused: dict[Path, str] = field(default_factory=dict)
    """Archives that could not be unpacked, with the reason."""


@contextmanager
def gather(paths: Sequence[Path], out: Path | None = None) -> Iterator[Gathered]:
    """Archives are unpacked for the while: into `out`, or else the system's temporary folder."""

    def is_new(file: Path) -> bool:
        """Not a result of an earlier call, whose `out` lies inside a folder that is cleaned."""
        inside = out and file.resolve().is_relative_to(out.resolve()) and file not in paths
        return not (inside and any((up / "decisions.json").exists() for up in file.parents[:2]))

    found, limits = expand(paths), Limits.from_environment()
    once = {file.absolute(): file for file in filter(is_new, found.main)}
    gathered = Gathered(
        [Source(file, file) for file in once.values()], [*filter(is_new, found.ignored)]
    )
    with ExitStack() as folders:
        for archive in found.archives:
            scratch = folders.enter_context(TemporaryDirectory(prefix=".unpacked-", dir=out))
            folder = Path(scratch) / "files"
            try:
                unpack(archive, folder, limits)
            except ReadError as error:
                gathered.refused[archive] = str(error)
                continue
            inner = expand([folder])
            gathered.sources += [Source(f, archive / f.relative_to(folder)) for f in inner.main]
            gathered.ignored += [archive / file.relative_to(folder) for file in inner.ignored]
        yield gathered
