"""Checking a release against its own checksums, and against its sources."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from eegret import __version__
from eegret.cleaning import Cleaned, clean
from eegret.errors import EegretError, ReleaseError
from eegret.exports.bids_names import BidsName, bids_names
from eegret.exports.ica import icas
from eegret.limits import Limits
from eegret.reading.archives import unpack
from eegret.releases import TOLERANCE_UV, records
from eegret.releases.contents import DataFormat
from eegret.releases.differences import difference
from eegret.releases.manifests import (
    BIDS,
    FORMAT,
    MANIFEST,
    Manifest,
    Released,
    recording_folder,
    sha256_of,
)
from eegret.releases.rebuilding import with_base_from
from eegret.releases.sources import Finder, searching
from eegret.reviewing.fingerprints import fingerprint
from eegret.wording import listing

_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini", "._")
"""What file managers leave in a folder that they have shown."""


class Check(NamedTuple):
    recording: str
    problems: list[str]
    """Sentences. With none, it agrees."""
    largest_uv: float = 0.0


@dataclass(frozen=True)
class Bundle:
    """A release's files, unpacked."""

    given: Path
    root: Path
    manifest: Manifest
    paths: frozenset[str]
    """Of the files that are there."""

    @property
    def manifest_sha256(self) -> str:
        return sha256_of(self.root / MANIFEST)

    def file_problems(self) -> list[str]:
        listed, present = self.manifest.files, self.paths - {MANIFEST}
        states = dict.fromkeys(listed.keys() - present, "is missing")
        states |= dict.fromkeys(present - listed.keys(), "was added")
        for path in present & listed.keys():
            if sha256_of(self.root / path) != listed[path]:
                states[path] = "was changed"
        unchecked = dict.fromkeys(self._unchecked(), "is of no recording or format in the manifest")
        return [f"{path} {state}." for path, state in sorted((unchecked | states).items())]

    def _unchecked(self) -> Iterator[str]:
        """Cleaned data that no recording's check would open."""
        recordings, contents = self.manifest.recordings, self.manifest.contents
        own = {f"{kind.folder}/{one.recording}" for kind in contents.formats for one in recordings}
        headers = set(map(_bids_header, bids_names(recordings))) if contents.bids else set()
        for path in self.paths:
            if path.startswith("data/") and path.rpartition("/")[0] not in own:
                yield path
            if path.startswith(f"{BIDS}/") and path.endswith(".vhdr") and path not in headers:
                yield path

    def file(self, path: str) -> Path:
        if path not in self.paths:
            raise ReleaseError(f"{path} is missing.")
        return self.root / path


@contextmanager
def opened(release: Path) -> Iterator[Bundle]:
    """A zip is unpacked into the system's temporary folder for the while."""
    with TemporaryDirectory(prefix="eegret-release-") as scratch:
        folder = release
        if not release.is_dir():
            unpack(release, folder := Path(scratch, "files"), Limits.from_environment())
        # Zipping a folder again puts it one level down.
        found = list(folder.glob(MANIFEST)) or list(folder.glob(f"*/{MANIFEST}"))
        if len(found) != 1:
            raise ReleaseError(
                f"{release} has no {MANIFEST}. Give one release, before its sources."
            )
        root = found[0].parent
        paths = frozenset(
            Path(top, name).relative_to(root).as_posix()
            for top, _, names in os.walk(root)
            for name in names
            if not name.startswith(_LITTER)
        )
        yield Bundle(release, root, _read_manifest(found[0]), paths)


def verify_recordings(
    bundle: Bundle, sources: Sequence[Path], *, tolerance_uv: float = TOLERANCE_UV
) -> Iterator[Check]:
    """Rebuild each recording from files among `sources`, and compare it with the released data.

    Parameters
    ----------
    sources
        Files, folders and zips. Their names don't matter.
    tolerance_uv
        A sample may differ by this, and by a millionth of its value.
    """
    recordings = bundle.manifest.recordings
    with searching(sources, without=bundle.given) as finder:
        for released, name in zip(recordings, bids_names(recordings), strict=True):
            try:
                yield _check(bundle, released, name, finder, tolerance_uv)
            except EegretError as error:
                yield Check(released.recording, [str(error)])
            except MemoryError:
                raise
            except Exception as error:  # The libraries raise every kind on a damaged file.
                cause = f"{type(error).__name__}: {str(error).partition(os.linesep)[0]}"
                problem = f"Its files are damaged, or not for Eegret {__version__} ({cause})."
                yield Check(released.recording, [problem])


def _read_manifest(path: Path) -> Manifest:
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > FORMAT:
            raise ReleaseError(f"This release is from Eegret {stored['version']}. Upgrade to it.")
        return Manifest.model_validate(stored)
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ReleaseError(f"{MANIFEST} is damaged. Download the release again.") from error


def _check(
    bundle: Bundle, released: Released, name: BidsName, finder: Finder, tolerance_uv: float
) -> Check:
    folder = bundle.file(f"{recording_folder(released.recording)}/run.json").parent
    reading = records.read_reading(folder)
    recording = reading.read([finder.find(source) for source in reading.sources])
    run = with_base_from(recording, records.read_run(folder))
    cleaned = clean(run, records.read_overrides(folder))

    problems, largest_uv = [], 0.0
    ours, theirs = (
        {f"{one.kind} {one.target}" for one in decisions if one.verdict == "reject"}
        for decisions in (cleaned.decisions, records.read_decisions(folder).decisions)
    )
    if ours != theirs:
        changed = listing(sorted(ours ^ theirs))
        problems.append(f"Its overrides give another verdict than decisions.json on {changed}.")
    elif fingerprint(cleaned) != released.fingerprint:
        problems.append("Its recipe or its verdicts are not those that the manifest vouches for.")
    for path, kind, signal in _signals(bundle.manifest, released, name, cleaned):
        if kind.form == "epochs" and not signal.kept_epochs.size and path not in bundle.paths:
            continue
        apart = difference(signal, bundle.file(path), kind, tolerance_uv)
        largest_uv = max(largest_uv, apart.largest_uv)
        problems += [f"{path} {apart.problem}."] if apart.problem else []
    return Check(released.recording, problems, largest_uv)


def _signals(
    manifest: Manifest, released: Released, name: BidsName, cleaned: Cleaned
) -> Iterator[tuple[str, DataFormat, Cleaned]]:
    """Each file of samples that the release must hold, and the signal that belongs in it."""
    code = released.recording
    before = list(icas(cleaned)) if manifest.contents.ica else []
    for kind in manifest.contents.formats:
        stem = f"{kind.folder}/{code}/{code}_clean"
        yield f"{stem}{kind.ending}", kind, cleaned
        for ica in before:
            yield f"{stem}-before-{ica.name}{kind.ending}", kind, ica.signal
    if manifest.contents.bids:
        yield _bids_header(name), DataFormat(format="brainvision", form="continuous"), cleaned


def _bids_header(name: BidsName) -> str:
    return "/".join([BIDS, *name.session_parts, "eeg", f"{name.stem}_desc-clean_eeg.vhdr"])
