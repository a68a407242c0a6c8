"""A run: all that a recipe found in a recording, frozen, and its stored form."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, Self
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from eegret.arrays import IntArray
from eegret.chain import Operation
from eegret.channels import Channel, Layout
from eegret.decisions import Criterion, Decision, Kind, Override
from eegret.decompositions import Decomposition
from eegret.epoching import EpochGrid
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.logs import LogEntry
from eegret.measures.profiles import Profile
from eegret.peeks import Peek, PeekFacts
from eegret.recipes.recipe import Recipe
from eegret.signals import Signal
from eegret.storage import atomically
from eegret.targets import Targets
from eegret.timeline import Timeline
from eegret.values import Value, parse_stored


@dataclass(frozen=True, repr=False)
class Run:
    """The machine's work on one recording. `eegret.clean` turns it into a signal.

    Attributes
    ----------
    decisions
        The machine's: one for each channel, epoch and component, and for each flagged cell, span
        and stretch.
    criteria
        What each criterion of their evidence measures, by its name.
    findings
        The recording's, and those of the steps.
    recipe
        With every parameter. It has a `name`, and `eegret.run` takes it.
    version
        Of the Eegret that made it.
    whole_epochs
        The numbers of the epochs that have signal throughout, whether kept or rejected.

    Methods
    -------
    save(folder)
        Write it as a new folder.
    load(folder)
        Open a saved run.
    """

    recipe: Recipe
    version: str
    source_sha256: str
    """Of the samples, channels, events and mains that were read."""
    base: Signal
    """The signal after every step that no decision affects."""
    uncleaned: Profile
    """Measurements from before the first step."""
    chain: tuple[Operation, ...]
    decompositions: dict[str, Decomposition]
    decisions: tuple[Decision, ...]
    criteria: dict[str, Criterion]
    findings: tuple[Finding, ...]
    log: tuple[LogEntry, ...]
    peeks: tuple[Peek, ...]
    imposed: tuple[Override, ...] = ()
    """People's overrides, under which every step worked. `clean` applies them before any other."""

    def __repr__(self) -> str:
        rejected = sum(decision.verdict == "reject" for decision in self.decisions)
        return f"<Run | {self.recipe.name}, {rejected} of {len(self.decisions)} items rejected>"

    @property
    def targets(self) -> Targets:
        return Targets(self.base, {name: len(d) for name, d in self.decompositions.items()})

    @property
    def repaired_kinds(self) -> set[Kind]:
        """The kinds of decision that the chain acts on."""
        return {kind for operation in self.chain for kind in operation.acts_on}

    @property
    def whole_epochs(self) -> IntArray:
        return self.uncleaned.epochs

    def save(self, folder: str | Path) -> None:
        """Write the run as a new folder: `run.json`, `arrays.npz`, and a file for each signal."""
        if Path(folder).exists():
            raise FileExistsError(f"{folder} exists. Save the run under a new name.")
        manifest, arrays = taken_apart(self)
        with atomically(Path(folder)) as staged:
            staged.mkdir()
            (staged / "run.json").write_text(manifest, encoding="utf-8")
            for name in [name for name in arrays if _is_signal(name)]:
                np.save(staged / f"{name}.npy", arrays.pop(name), allow_pickle=False)
            np.savez(staged / "arrays.npz", allow_pickle=False, **arrays)

    @staticmethod
    def load(folder: str | Path) -> "Run":
        """Open a saved run. Its signals stay on disk."""
        try:
            with np.load(Path(folder, "arrays.npz")) as small:

                def array(name: str) -> NDArray[Any]:
                    if _is_signal(name):
                        return np.asarray(np.load(Path(folder, f"{name}.npy"), mmap_mode="r"))
                    return np.asarray(small[name])

                return put_together(Path(folder, "run.json").read_bytes(), array)
        except (OSError, ValueError, KeyError, EOFError, BadZipFile) as error:
            raise ReadError(
                "The stored run is missing or damaged. Restore it, or clean the recording again."
            ) from error


class SignalFacts(Value):
    """All of a signal but its samples."""

    channels: tuple[Channel, ...]
    timeline: Timeline
    epochs: EpochGrid
    line_freq: float | None
    highpass_hz: float | None
    lowpass_hz: float | None
    rank: int | None
    highpass_band_hz: tuple[float, float] | None
    lowpass_band_hz: tuple[float, float] | None

    @classmethod
    def of(cls, signal: Signal) -> Self:
        return cls(channels=signal.layout.channels, **{f: getattr(signal, f) for f in _FACTS})

    def signal(self, samples: NDArray[np.float32]) -> Signal:
        return Signal(samples, Layout(self.channels), **{f: getattr(self, f) for f in _FACTS})


class _Manifest(Value):
    """`run.json`: everything but the arrays."""

    format: Literal[1] = 1
    version: str
    source_sha256: str
    recipe: Recipe
    base: SignalFacts
    chain: tuple[Operation, ...]
    decompositions: tuple[str, ...]
    decisions: tuple[Decision, ...]
    criteria: dict[str, Criterion]
    findings: tuple[Finding, ...]
    log: tuple[LogEntry, ...]
    peeks: tuple[PeekFacts, ...]
    imposed: tuple[Override, ...]


_PLAIN = {f.name for f in fields(Run)} - {"base", "uncleaned", "decompositions", "peeks"}
_FACTS = {f.name for f in fields(Signal)} - {"samples", "layout"}


def taken_apart(run: Run) -> tuple[str, dict[str, NDArray[Any]]]:
    """A run as JSON, and its arrays by name."""
    manifest = _Manifest(
        **{name: getattr(run, name) for name in _PLAIN},
        base=SignalFacts.of(run.base),
        decompositions=tuple(run.decompositions),
        peeks=run.peeks,
    )
    arrays: dict[str, NDArray[Any]] = {"base": run.base.samples}
    arrays |= {f"peek{number}": peek.traces for number, peek in enumerate(run.peeks)}
    for name, holder in {"uncleaned": run.uncleaned, **run.decompositions}.items():
        parts = fields(holder)  # type: ignore[arg-type]
        arrays |= {f"{name}.{part.name}": np.asarray(getattr(holder, part.name)) for part in parts}
    return manifest.model_dump_json(), arrays


def put_together(text: str | bytes, array: Callable[[str], NDArray[Any]]) -> Run:
    """The inverse of `taken_apart`."""
    manifest = parse_stored(_Manifest, text, name="This run")

    def parts(name: str, holder: Any) -> dict[str, Any]:
        arrays = {part.name: array(f"{name}.{part.name}") for part in fields(holder)}
        return {key: values if values.ndim else values.item() for key, values in arrays.items()}

    return Run(
        **{name: getattr(manifest, name) for name in _PLAIN},
        base=manifest.base.signal(array("base")),
        uncleaned=Profile(**parts("uncleaned", Profile)),
        decompositions={
            n: Decomposition(**parts(n, Decomposition)) for n in manifest.decompositions
        },
        peeks=tuple(
            Peek(**dict(facts), traces=array(f"peek{number}"))
            for number, facts in enumerate(manifest.peeks)
        ),
    )


def _is_signal(name: str) -> bool:
    return "." not in name
