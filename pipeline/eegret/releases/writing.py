"""Writing a release's zip, with one recording open at a time."""

import hashlib
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from textwrap import fill
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from eegret import __version__
from eegret.analyses.cases import Case
from eegret.analyses.definitions import Analysis
from eegret.analyses.rules import InclusionOverride
from eegret.cleaning import Cleaned
from eegret.errors import EegretError, ReleaseError
from eegret.exports.bids import write_bids
from eegret.exports.signals import write_cleaned
from eegret.findings import Finding
from eegret.measures import measure
from eegret.measures.rating import Cutoffs
from eegret.progress import Progress, silent
from eegret.releases import TOLERANCE_UV
from eegret.releases.contents import Contents
from eegret.releases.manifests import (
    BIDS,
    MANIFEST,
    Manifest,
    Released,
    recording_folder,
    sha256_of,
)
from eegret.releases.readings import Reading
from eegret.releases.records import unattributed, write_record
from eegret.reviewing.fingerprints import fingerprint
from eegret.sites import SiteProfile
from eegret.storage import atomically, is_out_of_room
from eegret.summaries import Absent, write_summary
from eegret.tasks import Part
from eegret.wording import counted

_INCOMPRESSIBLE = (".fif", ".fdt", ".eeg", ".npz", ".xlsx", ".gif", ".png")
_FORMATS = {"fif": "FIF", "eeglab": "EEGLAB", "brainvision": "BrainVision"}


@dataclass(frozen=True)
class Entry:
    """A recording to release, and what `eegret.read` was given for its run."""

    case: Case
    """Its facts are written as they are, so they should be codes."""
    paths: Sequence[Path]
    profile: SiteProfile = field(default_factory=SiteProfile)
    part: Part | None = None


@dataclass(frozen=True)
class Release:
    """All that a bundle is written from. What follows `cutoffs` is as for `write_summary`."""

    name: str
    study: str
    frozen_at: datetime
    entries: Sequence[Entry]
    contents: Contents = field(default_factory=Contents)
    cutoffs: Cutoffs = field(default_factory=Cutoffs)
    analyses: Sequence[Analysis] = ()
    overrides: Mapping[str, Sequence[InclusionOverride]] = field(default_factory=dict)
    absent: Sequence[Absent] = ()
    notes: Sequence[Finding] = ()


def write_release(release: Release, path: Path, *, progress: Progress | None = None) -> str:
    """Write the zip whole or not at all, and return the SHA-256 of its manifest."""
    try:
        with atomically(path) as staged, ZipFile(staged, "w") as archive:
            packer = _Packer(archive, staged.parent / "files")
            manifest = _write(release, packer, progress or silent)
            text = manifest.model_dump_json(indent=2).encode()
            archive.writestr(MANIFEST, text, ZIP_DEFLATED)
    except OSError as error:
        if not is_out_of_room(error):
            raise
        raise ReleaseError(
            "The disk has no room for the release. Free some space, or choose fewer formats."
        ) from error
    return hashlib.sha256(text).hexdigest()


@dataclass
class _Packer:
    archive: ZipFile
    root: Path
    checksums: dict[str, str] = field(default_factory=dict)

    def pack(self) -> None:
        """Move all that lies in `root` into the zip."""
        for file in sorted(file for file in self.root.rglob("*") if file.is_file()):
            name = file.relative_to(self.root).as_posix()
            self.checksums[name] = sha256_of(file)
            method = ZIP_STORED if file.suffix in _INCOMPRESSIBLE else ZIP_DEFLATED
            self.archive.write(file, name, method)
            file.unlink()
        shutil.rmtree(self.root)


def _write(release: Release, packer: _Packer, progress: Progress) -> Manifest:
    def within(stage: str, first: float, last: float) -> Progress:
        return lambda _, done: progress(stage, first + (last - first) * done)

    cases = [
        replace(entry.case, reviewed=partial(_unattributed, entry.case.reviewed))
        for entry in release.entries
    ]
    released = []
    for done, (entry, case) in enumerate(zip(release.entries, cases, strict=True)):
        progress(f"Writing {case.facts.recording}", 0.5 * done / len(cases))
        with _about(case.facts.recording):
            cleaned = case.reviewed()
            _write_recording(entry, cleaned, release.contents, packer.root)
        released.append(Released(**dict(case.facts), fingerprint=fingerprint(cleaned)))
        packer.pack()

    summary = write_summary(
        cases,
        release.analyses,
        packer.root / "summary",
        title=f"{release.study}: {release.name}",
        overrides=release.overrides,
        absent=release.absent,
        notes=release.notes,
        measures_of=lambda case: release.cutoffs.apply(measure(case.reviewed())),
        progress=within("Computing the results", 0.5, 0.8),
    )
    if release.contents.bids:
        write_bids(
            cases,
            packer.root / BIDS,
            name=f"{release.study}: {release.name}",
            readme=summary.methods.markdown() if summary.methods else "",
            progress=within("Writing the BIDS derivative", 0.8, 0.95),
        )
    progress("Packing", 0.95)
    (packer.root / "README.txt").write_text(_readme(release), encoding="utf-8")
    packer.pack()
    return Manifest(
        version=__version__,
        name=release.name,
        study=release.study,
        frozen_at=release.frozen_at,
        contents=release.contents,
        recordings=tuple(released),
        left_out=tuple(release.absent),
        files=packer.checksums,
    )


def _unattributed(reviewed: Callable[[], Cleaned]) -> Cleaned:
    return unattributed(reviewed())


@contextmanager
def _about(recording: str) -> Iterator[None]:
    try:
        yield
    except EegretError as error:
        raise ReleaseError(f"{recording}: {error}") from error


def _write_recording(entry: Entry, cleaned: Cleaned, contents: Contents, root: Path) -> None:
    code = entry.case.facts.recording
    try:
        reading = Reading.of(entry.paths, entry.profile, entry.part, cleaned.run)
    except EegretError as error:  # Its message names files.
        raise ReleaseError(
            "Its source files can no longer be read, so nobody could verify it. Restore them, or "
            "retire the recording."
        ) from error
    write_record(cleaned, reading, root / recording_folder(code))
    for kind in contents.formats:
        if kind.form == "continuous" or cleaned.kept_epochs.size:
            folder, stem = root / kind.folder / code, f"{code}_clean"
            write_cleaned(cleaned, folder, kind.format, kind.form, stem=stem, with_ica=contents.ica)


def _readme(release: Release) -> str:
    checked = [entry.case.facts.checked for entry in release.entries]
    parts = {"summary/": "Tables, figures and methods. Begin with report.html."}
    for kind in release.contents.formats:
        what = "The kept epochs" if kind.form == "epochs" else "The cleaned continuous signal"
        parts[f"{kind.folder}/"] = f"{what} of each recording, as {_FORMATS[kind.format]}."
    if release.contents.bids:
        parts[f"{BIDS}/"] = "The cleaned continuous signals as a BIDS derivative."
    parts["recordings/"] = "Each one's chain, ICA, decisions, overrides, and how it was read."
    parts[MANIFEST] = "Who checked each recording, what is left out, and checksums."
    paragraphs = [
        fill(f"{release.study}: {release.name}", 100),
        fill(
            f"Cleaned EEG, frozen on {release.frozen_at:%Y-%m-%d} by Eegret {__version__}. "
            f"It holds {counted(len(checked), 'recording')}: {checked.count('signed')} signed by a "
            f"person, and {checked.count('accepted')} accepted by the machine with no review. "
            f"Left out: {len(release.absent) or 'none'}. A recording whose epochs are all "
            "rejected has no file of epochs.",
            100,
        ),
        "\n".join(f"{path:30}{meaning}" for path, meaning in parts.items()),
        "The source files are not included. If you have them, under any names, then",
        "    eegret verify RELEASE.zip SOURCES",
        f"rebuilds the cleaned data from them, and reports any difference over {TOLERANCE_UV} µV.",
    ]
    return "\n\n".join(paragraphs) + "\n"
