"""A run: all that a recipe found in a recording, frozen, and its stored form."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, Self
from zipfile import BadZipFile

import numpy as np

from eegret.arrays import IntArray
from eegret.chain import Operation
from eegret.channels import Channel, Layout
from eegret.decisions import Criterion, Decision
from eegret.decompositions import Decomposition
from eegret.epoching import EpochGrid
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.measures.profiles import Profile
from eegret.recipes.recipe import Recipe
from eegret.signals import Signal
from eegret.storage import atomically
from eegret.targets import Targets
from eegret.timeline import Timeline
from eegret.values import Value

FORMAT = 1


class LogEntry(Value):
    step: str
    title: str
    description: str
    """What the step does with these parameters, as a sentence for a methods section."""
    citation: str
    seconds: float
    skipped: str | None = None
    """Why the step did not apply."""


@dataclass(frozen=True, repr=False)
class Run:
    """The machine's work on one recording. `eegret.clean` turns it into a signal."""

    recipe: Recipe
    version: str
    """Of the Eegret that made it."""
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

    def __repr__(self) -> str:
        rejected = sum(decision.verdict == "reject" for decision in self.decisions)
        return f"<Run | {self.recipe.name}, {rejected} of {len(self.decisions)} items rejected>"

    @property
    def targets(self) -> Targets:
        return Targets(self.base, {name: len(d) for name, d in self.decompositions.items()})

    @property
    def whole_epochs(self) -> IntArray:
        """The epochs that have signal throughout, whether kept or rejected."""
        return self.uncleaned.epochs

    def save(self, folder: str | Path) -> None:
        """Write the run as a new folder: `run.json`, `base.npy` and `arrays.npz`."""
        if Path(folder).exists():
            raise FileExistsError(f"{folder} exists. Save the run under a new name.")
        manifest = _Manifest(
            **{name: getattr(self, name) for name in _RUN_FIELDS},
            **{name: getattr(self.base, name) for name in _BASE_FIELDS},
            channels=self.base.layout.channels,
            decompositions=tuple(self.decompositions),
        )
        arrays = {
            f"{name}.{field.name}": getattr(holder, field.name)
            for name, holder in {"uncleaned": self.uncleaned, **self.decompositions}.items()
            for field in fields(holder)  # type: ignore[arg-type]
        }
        with atomically(Path(folder)) as staged:
            staged.mkdir()
            (staged / "run.json").write_text(manifest.model_dump_json(), encoding="utf-8")
            np.save(staged / "base.npy", self.base.samples, allow_pickle=False)
            np.savez(staged / "arrays.npz", allow_pickle=False, **arrays)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        """Open a saved run. Its signal stays on disk."""
        try:
            return cls._load(Path(folder))
        except (OSError, ValueError, KeyError, EOFError, BadZipFile) as error:
            raise ReadError(
                "The stored run is missing or damaged. Restore it, or clean the recording again."
            ) from error

    @classmethod
    def _load(cls, folder: Path) -> Self:
        stored = json.loads((folder / "run.json").read_bytes())
        if stored["format"] > FORMAT:
            raise ReadError(f"This run is from Eegret {stored['version']}. Upgrade to open it.")
        manifest = _Manifest.model_validate(stored)
        with np.load(folder / "arrays.npz") as arrays:

            def parts(name: str, holder: Any) -> dict[str, Any]:
                # `[()]` unwraps numbers, and leaves arrays as they are.
                return {f.name: arrays[f"{name}.{f.name}"][()] for f in fields(holder)}

            return cls(
                **{name: getattr(manifest, name) for name in _RUN_FIELDS},
                base=Signal(
                    np.load(folder / "base.npy", mmap_mode="r"),
                    Layout(manifest.channels),
                    **{name: getattr(manifest, name) for name in _BASE_FIELDS},
                ),
                uncleaned=Profile(**parts("uncleaned", Profile)),
                decompositions={
                    name: Decomposition(**parts(name, Decomposition))
                    for name in manifest.decompositions
                },
            )


class _Manifest(Value):
    """`run.json`: everything but the arrays."""

    format: Literal[1] = 1
    version: str
    source_sha256: str
    recipe: Recipe
    channels: tuple[Channel, ...]
    timeline: Timeline
    epochs: EpochGrid
    line_freq: float | None
    highpass_hz: float | None
    lowpass_hz: float | None
    rank: int | None
    chain: tuple[Operation, ...]
    decompositions: tuple[str, ...]
    decisions: tuple[Decision, ...]
    criteria: dict[str, Criterion]
    findings: tuple[Finding, ...]
    log: tuple[LogEntry, ...]


_RUN_FIELDS = {f.name for f in fields(Run)} - {"base", "uncleaned", "decompositions"}
_BASE_FIELDS = {f.name for f in fields(Signal)} - {"samples", "layout"}
