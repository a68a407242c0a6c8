"""From the paths on a command line to sources, with archives unpacked."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from eegret.batch.folders import SUMMARY
from eegret.errors import ReadError
from eegret.exports.stages import read_handover, stage_file_name
from eegret.limits import Limits
from eegret.reading.archives import unpack
from eegret.reading.sources import Sources, expand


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
def gather(
    paths: Sequence[Path], out: Path | None = None, *, resuming: bool = False
) -> Iterator[Gathered]:
    """Archives are unpacked for the while: into `out`, or else the system's temporary folder.

    If `resuming`, an earlier batch's files are passed over, but for its signals after a stage.
    """

    def is_new(file: Path) -> bool:
        """Not a result of an earlier call, whose `out` lies inside a folder that is cleaned."""
        inside = out and file.resolve().is_relative_to(out.resolve()) and file not in paths
        return not (inside and _is_result(file))

    def sort(given: Sequence[Path]) -> Sources[Path]:
        found = expand(given)
        if not resuming:
            return found
        # One that is damaged is known by its name, so that it fails and is not missed.
        main = [
            f
            for f in found.main
            if f in paths or not _is_result(f) or f.match(stage_file_name("*")) or read_handover(f)
        ]
        return Sources(main, [f for f in found.ignored if not _is_result(f)], found.archives)

    found, limits = sort(paths), Limits.from_environment()
    once = {file.absolute(): file for file in filter(is_new, found.main)}
    gathered = Gathered(
        [Source(file, file) for file in once.values()], [*filter(is_new, found.ignored)]
    )
    with ExitStack() as folders:
        for archive in (a for a in found.archives if a in paths or not _is_in_summary(a)):
            scratch = folders.enter_context(TemporaryDirectory(prefix=".unpacked-", dir=out))
            folder = Path(scratch) / "files"
            try:
                unpack(archive, folder, limits)
            except ReadError as error:
                gathered.refused[archive] = str(error)
                continue
            inner = sort([folder])
            gathered.sources += [Source(f, archive / f.relative_to(folder)) for f in inner.main]
            gathered.ignored += [archive / file.relative_to(folder) for file in inner.ignored]
        yield gathered


def _is_result(file: Path) -> bool:
    in_folder = any((up / "decisions.json").exists() for up in file.absolute().parents[:2])
    return in_folder or _is_in_summary(file)


def _is_in_summary(file: Path) -> bool:
    return any(up.name == SUMMARY and (up / "log.txt").exists() for up in file.absolute().parents)
