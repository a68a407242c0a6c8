"""`eegret verify`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from eegret.errors import EegretError
from eegret.releases import TOLERANCE_UV
from eegret.wording import counted
from eegret_server.errors import UsageError


def verify(
    release: Annotated[Path, typer.Argument(help="Its zip, or the folder that it unpacks to.")],
    sources: Annotated[
        list[Path] | None,
        typer.Argument(help="Files, folders or zips with its sources, under any names."),
    ] = None,
    data: Annotated[
        Path | None, typer.Option(help="A server's data directory, to take the sources from.")
    ] = None,
    tolerance: Annotated[
        float, typer.Option(help="The largest difference that passes, in µV.")
    ] = TOLERANCE_UV,
) -> None:
    """Rebuild a release's cleaned data from its sources, and report any difference."""
    places = [*(sources or ()), *([data / "sources"] if data else ())]
    if not places:
        raise UsageError("Give the source files after the release, or a server's with --data.")
    if absent := next((path for path in (release, *places) if not path.exists()), None):
        raise UsageError(f"{absent} does not exist. Check the path.")
    if not 0 <= tolerance < math.inf:
        raise UsageError(f"--tolerance must be 0 µV or more, but it is {tolerance:g}.")

    from eegret.releases.verifying import opened, verify_recordings

    with opened(release) as bundle:
        manifest = bundle.manifest
        print(f"{manifest.name}, made by Eegret {manifest.version}")
        print(f"The SHA-256 of its manifest is {bundle.manifest_sha256}.", flush=True)
        faults = bundle.file_problems()
        for line in faults or [f"All {len(manifest.files)} files have their checksums."]:
            print(line, flush=True)
        n_failed = 0
        for check in verify_recordings(bundle, places, tolerance_uv=tolerance):
            passed = f"Agrees. The largest difference is {check.largest_uv:.2g} µV."
            for line in check.problems or [passed]:
                print(f"{check.recording}  {line}", flush=True)
            n_failed += bool(check.problems)

    recordings = counted(len(manifest.recordings), "recording")
    if faults or n_failed:
        parts = [f"{counted(len(faults), 'file')} changed, missing or added"] * bool(faults)
        parts += [f"{n_failed} of {recordings} failed"] * bool(n_failed)
        raise EegretError(f"Not verified: {', and '.join(parts)}.")
    print(f"Verified: {recordings} rebuilt from the sources, within {tolerance:g} µV and rounding.")
