"""`eegret inspect`."""

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eegret.errors import EegretError
from eegret.wording import listing
from eegret_server.commands.run_inputs import (
    LineFreq,
    Montage,
    as_usage,
    given_profile,
    report_gathered,
)

if TYPE_CHECKING:
    from eegret.inspection import Description

_HEADINGS = {"question": "Question", "warning": "Warning", "info": "Note"}


def inspect(
    path: Annotated[Path, typer.Argument(readable=False, help="A recording, a folder or a zip.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print a line of JSON for each recording.")
    ] = False,
    montage: Montage = None,
    line_freq: LineFreq = None,
) -> None:
    """Say what a file is, and what Eegret would correct or ask, without cleaning it."""
    from eegret.batch.gathering import gather
    from eegret.inspection import describe
    from eegret.reading.intake import read

    with as_usage():
        profile = given_profile(montage, line_freq)
    with gather([path]) as found:
        report_gathered(found, [path])
        failed = bool(found.refused)
        for source in found.sources:
            try:
                description = describe(read(source.path, profile=profile))
            except EegretError as error:
                typer.echo(str(error), err=True)
                failed = True
                continue
            typer.echo(
                description.model_dump_json() if as_json else _text(source.shown, description)
            )
    if failed:
        raise typer.Exit(1)


def _text(path: Path, description: "Description") -> str:
    from eegret.inspection import fitting_caps

    by_type = defaultdict(list)
    for channel in description.channels:
        by_type[channel.type].append(channel.name)
    events = (f"{name} ({count})" for name, count in description.events.items())
    rows = [
        ("Format", f"{description.format}, {description.seconds:g} s at {description.sfreq:g} Hz"),
        *((f"{len(names)} {kind}", listing(names, most=12)) for kind, names in by_type.items()),
        ("Events", listing(events, most=100) or "none"),
    ]
    for level, heading in _HEADINGS.items():
        rows += [
            (heading, finding.message) for finding in description.findings if finding.level == level
        ]
    if any(finding.code == "no_positions" for finding in description.findings):
        names = [cap.name for cap in fitting_caps(by_type["eeg"])]
        rows.append(("Caps", f"These fit: {listing(names)}." if names else "None of MNE's fits."))
    return "\n".join([str(path), *(f"  {heading:<10}{text}" for heading, text in rows)])
