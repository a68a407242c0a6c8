"""`eegret simulate`."""

from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from pydantic import ValidationError

from eegret.errors import EegretError, SimulationError
from eegret.wording import listing, problems
from eegret_server.commands.run_inputs import Montage
from eegret_server.errors import UsageError

if TYPE_CHECKING:
    from eegret.simulation import Artefacts, Simulation


class Protocol(StrEnum):
    FASTER = "faster"
    CTAP = "ctap"


def simulate(
    out: Annotated[Path, typer.Option(metavar="DIR", file_okay=False, help="Where to write.")],
    cap: Annotated[
        str | None,
        typer.Option(metavar="NAME|N", show_default="64", help="A cap, or 19 to 256 electrodes."),
    ] = None,
    seconds: Annotated[float | None, typer.Option(metavar="S", show_default="300")] = None,
    sfreq: Annotated[
        float | None, typer.Option(metavar="HZ", show_default="256", help="The sampling rate.")
    ] = None,
    no_eog: Annotated[bool, typer.Option("--no-eog", help="Leave out VEOG and HEOG.")] = False,
    erp: Annotated[
        bool, typer.Option("--erp", help="Add an ERP after each event named stimulus.")
    ] = False,
    reference: Annotated[
        str | None,
        typer.Option(metavar="CHANNEL", help="By default an unstored electrode near the vertex."),
    ] = None,
    line_freq: Annotated[
        float | None, typer.Option(metavar="HZ", help="The mains: by default 50, or the file's.")
    ] = None,
    scale: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND=FACTOR",
            help="Such as blinks=2 or mains=0. The kind all means those not named. Repeatable.",
        ),
    ] = None,
    into: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plant the artefacts in this recording.")
    ] = None,
    montage: Montage = None,
    protocol: Annotated[
        Protocol | None, typer.Option(case_sensitive=False, help="Follow a paper's simulation.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")] = 0,
) -> None:
    """Make a recording with known artefacts, and write it with its truth."""
    from eegret.simulation.truth import FILES

    given = {
        "cap": cap,
        "seconds": seconds,
        "sfreq": sfreq,
        "no_eog": no_eog or None,
        "erp": erp or None,
        "reference": reference,
        "line_freq": line_freq,
        "scale": scale or None,
        "into": into,
        "montage": montage,
    }
    given = {name: value for name, value in given.items() if value is not None}
    _refuse_what_would_be_ignored(set(given), protocol)
    if taken := [name for name in FILES if (out / name).exists()]:
        raise UsageError(f"{out} already holds {listing(taken)}. Choose another folder.")
    try:
        simulation = _make(given, protocol, seed)
        paths = simulation.save(out)
    except SimulationError as error:
        raise UsageError(str(error)) from None
    except MemoryError:
        raise EegretError("That does not fit in memory. Make it shorter.") from None
    except OSError as error:
        raise EegretError(f"{out} cannot be written: {error.strerror}.") from None

    counts = Counter(one.kind.replace("_", " ") for one in simulation.planted)
    kinds = listing((f"{kind} ({count})" for kind, count in counts.most_common()), most=20)
    typer.echo(f"Planted {kinds or 'nothing'}.")
    typer.echo(f"Wrote {listing(path.name for path in paths)} in {out}.")


def _refuse_what_would_be_ignored(given: set[str], protocol: Protocol | None) -> None:
    if "montage" in given and "into" not in given:
        raise UsageError("--montage places the channels of --into. To choose a cap, use --cap.")
    if protocol:
        cause = f"--protocol {protocol}"
        allowed = {"cap"} if protocol is Protocol.FASTER else {"into", "montage"}
    elif "into" in given:
        cause, allowed = "--into", {"into", "montage", "line_freq", "scale"}
    else:
        return
    if extra := sorted(given - allowed):
        flags = listing(f"--{name.replace('_', '-')}" for name in extra)
        raise UsageError(f"With {cause}, {flags} would do nothing. Leave out one or the other.")


def _make(given: dict[str, Any], protocol: Protocol | None, seed: int) -> "Simulation":
    from eegret import read, simulation

    artefacts = _artefacts(given.pop("scale", []))
    source = read(given.pop("into"), **given) if "into" in given else None
    if protocol is Protocol.CTAP:
        return simulation.ctap_protocol(source, seed=seed)
    if protocol is Protocol.FASTER:
        return simulation.faster_protocol(**given, seed=seed)
    if source:
        return simulation.plant(source, artefacts=artefacts, seed=seed)
    eog = not given.pop("no_eog", False)
    return simulation.simulate(**given, eog=eog, artefacts=artefacts, seed=seed)


def _artefacts(typed: list[str]) -> "Artefacts":
    from eegret.simulation import Artefacts

    factors = {}
    for pair in filter(str.strip, ",".join(typed).split(",")):
        kind, _, factor = pair.partition("=")
        try:
            factors[kind.strip().lower().replace("-", "_")] = float(factor)
        except ValueError:
            raise UsageError(
                f"--scale takes a kind and a number, like blinks=2: not {pair}."
            ) from None
    rest = dict.fromkeys(Artefacts.model_fields, factors.pop("all", 1.0))
    try:
        return Artefacts(**(rest | factors))
    except ValidationError as error:
        raise UsageError(f"--scale: {problems(error, Artefacts.model_fields)}") from None
