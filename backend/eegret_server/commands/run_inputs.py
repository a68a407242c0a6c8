"""What the commands that read recordings share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eegret.errors import EegretError
from eegret.wording import counted, listing
from eegret_server.errors import UsageError

if TYPE_CHECKING:
    from eegret.batch.gathering import Gathered
    from eegret.sites import SiteProfile

Events = Annotated[
    str | None, typer.Option(metavar="A,B", help="Cut epochs around these events, not end to end.")
]
Tmin = Annotated[
    float | None, typer.Option(metavar="S", help="An epoch's start, in seconds from its event.")
]
Tmax = Annotated[float | None, typer.Option(metavar="S", help="An epoch's end.")]
Montage = Annotated[
    str | None, typer.Option(metavar="NAME|FILE", help="The cap, or a file of positions.")
]
LineFreq = Annotated[
    float | None,
    typer.Option(metavar="HZ", min=10, max=500, help="By default found from the spectrum."),
]


@contextmanager
def as_usage() -> Iterator[None]:
    """An error in what the options name is wrong usage, and no recording's failure."""
    try:
        yield
    except EegretError as error:
        raise UsageError(str(error)) from None


def given_profile(montage: str | None, line_freq: float | None) -> "SiteProfile":
    from eegret.reading.caps import cap_profile
    from eegret.sites import SiteProfile

    return (cap_profile(montage) if montage else SiteProfile()).under(
        SiteProfile(line_freq=line_freq)
    )


def make_out(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"{out} cannot be made: {error.strerror}. Choose another --out.") from None


def report_gathered(found: "Gathered", paths: list[Path]) -> None:
    if strays := [file.name for file in found.ignored]:
        typer.echo(
            f"Ignoring {counted(len(strays), 'other file')}: {listing(strays, most=50)}", err=True
        )
    for reason in found.refused.values():
        typer.echo(reason, err=True)
    if not found.sources:
        raise EegretError(f"No recording was found in {listing(map(str, paths))}. Check the path.")
