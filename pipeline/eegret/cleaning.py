"""`clean`: the only way from a run to a cleaned signal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import mne
import numpy as np

from eegret import mne_objects
from eegret.arrays import FloatArray, IntArray, blocks, true_runs
from eegret.chain.links import Link, Local, Spatial
from eegret.chain.references import (
    AverageReference,
    ChannelReference,
    CurrentSourceDensity,
    RobustReference,
    final_reference,
)
from eegret.chain.replay import Replay
from eegret.channels import MIN_CHANNELS
from eegret.decisions import Override, as_override
from eegret.errors import OverrideError
from eegret.runs import Run
from eegret.targets import Place
from eegret.verdicts import Rejected, effective, require_effect

_SAME_MAP = 0.99


def clean(run: Run, overrides: Iterable[Override | Mapping[str, Any]] = ()) -> "Cleaned":
    """Apply a run's decisions, as changed by `overrides`, to its signal.

    Nothing is refitted or detected again, so an override changes only what it names.

    Parameters
    ----------
    run
        From `eegret.run` or `Run.load`.
    overrides
        `Override` objects or mappings of `kind`, `target` and `verdict`. The last one on a
        target wins.

    Returns
    -------
    Cleaned
        Its `epochs` and `raw` are MNE's objects.

    Raises
    ------
    OverrideError
        If an override names nothing in this run, or asks for what cannot be done.
    """
    given = [_checked(run, override) for override in overrides]
    require_effect(run.decisions, run.imposed, given, run.targets)
    return Cleaned(run, [*run.imposed, *given])


class Cleaned:
    """A run under a set of overrides, made by `clean`. Signals are computed when first asked for.

    Attributes
    ----------
    epochs
        The kept epochs as `mne.Epochs`, in volts unless the recipe ends with a CSD.
    raw
        The continuous signal as `mne.io.Raw`. Rejected time is annotated, not cut.
    decisions
        Those in effect.
    overrides
        Those imposed on the run, and then those given, with their targets spelt as in the run.
    run
        The one that was cleaned.
    kept_epochs
        Their numbers before rejection, from 0.
    kept_channels
        The rows of the scalp channels that are not rejected, in the order of their names.

    Methods
    -------
    window(start, stop)
        Some samples of `raw`, without computing the rest.
    cut(epochs)
        Epochs by their numbers, kept or not, with no baseline taken off.
    """

    def __init__(self, run: Run, overrides: Sequence[Override]) -> None:
        self.run = run
        self.overrides = list(overrides)
        self.decisions = effective(run.decisions, overrides, run.targets)
        self.rejected = Rejected.by(self.decisions, run.targets)
        self._start = Link(
            run.base, run.decompositions, self.rejected, np.eye(len(run.base.layout))
        )
        if len(self._start.kept) < MIN_CHANNELS:
            raise OverrideError(
                f"That would leave {len(self._start.kept)} good channels, "
                f"and cleaning needs {MIN_CHANNELS}. Keep another channel first."
            )
        self._replay = self.replay(run.chain)
        self._sources: dict[str, tuple[Replay, FloatArray]] = {}

    @cached_property
    def epochs(self) -> mne.EpochsArray:
        """The kept epochs, each with its own cell repairs and the recipe's baseline."""
        return mne_objects.to_epochs(self)

    @cached_property
    def raw(self) -> mne.io.RawArray:
        """The continuous signal. Rejected time is annotated, not cut."""
        return mne_objects.to_raw(self)

    def window(self, start: int, stop: int) -> FloatArray:
        """Samples `start:stop` of `raw`, shape (channels, samples)."""
        n_samples = self.run.base.timeline.n_samples
        if not 0 <= start <= stop <= n_samples:
            raise ValueError(f"A window must lie within 0:{n_samples}, got {start}:{stop}.")
        return self._replay.window(start, stop)

    @property
    def potentials(self) -> "Cleaned":
        """The same before any current source density, and so in volts."""
        is_density = isinstance(final_reference(self.run.chain), CurrentSourceDensity)
        return self._before_density if is_density else self

    @cached_property
    def _before_density(self) -> "Cleaned":
        return Cleaned(replace(self.run, chain=self.run.chain[:-1]), self.overrides)

    @property
    def link(self) -> Link:
        """The state at the end of the chain."""
        return self._replay.end

    @property
    def kept_epochs(self) -> IntArray:
        return np.flatnonzero(~self.rejected.epochs)

    @property
    def kept_channels(self) -> IntArray:
        return self.link.kept

    def cut(self, epochs: IntArray | Sequence[int]) -> FloatArray:
        """These epochs with no baseline taken off, shape (epochs, channels, samples)."""
        base, epochs = self.run.base, np.asarray(epochs, dtype=np.intp)
        grid = base.epochs
        if not epochs.size:
            return np.empty((0, len(base.layout), grid.length))
        if epochs.min() < 0 or epochs.max() >= len(grid):
            raise ValueError(f"Epochs count from 0 to {len(grid) - 1}, got {epochs}.")
        starts = grid.starts[epochs]
        if (outside := (starts < 0) | (starts + grid.length > base.timeline.n_samples)).any():
            raise ValueError(f"Epoch {epochs[outside][0]} reaches outside the recording.")
        return self._replay.cut(epochs)

    def batches(self, epochs: IntArray) -> Iterator[FloatArray]:
        """The same, a few epochs at a time."""
        return map(self.cut, self.run.base.epoch_groups(epochs))

    def baselined(self, epochs: IntArray) -> Iterator[FloatArray]:
        """`batches`, with the recipe's baseline taken off."""
        base = self.run.base
        for batch in self.batches(epochs):
            if base.epochs.baseline:
                rows, during = base.layout.potentials, slice(*base.epochs.baseline)
                batch[:, rows] -= batch[:, rows, during].mean(axis=-1, keepdims=True)
            yield batch

    def rejected_time(self) -> list[tuple[int, int]]:
        """The start and stop of what rejected spans and epochs cover, and no kept epoch does."""
        grid = self.run.base.epochs
        rejected = np.zeros(self.run.base.timeline.n_samples, dtype=bool)
        for span in self.rejected.spans:
            rejected[span.start : span.stop] = True
        # Kept epochs come last, so that cutting `raw` like `epochs` drops none of them.
        for epoch in np.argsort(~self.rejected.epochs, kind="stable"):
            start, stop = (max(0, edge) for edge in grid.extent(epoch))
            rejected[start:stop] = self.rejected.epochs[epoch]
        return true_runs(rejected)

    def good_pieces(self) -> list[tuple[int, int]]:
        """The start and stop of each unbroken piece of signal outside `rejected_time`."""
        return self.run.base.timeline.pieces(without=self.rejected_time())

    def good_time(self) -> Iterator[FloatArray]:
        """The continuous signal in blocks, less its gaps and the rejected spans."""
        spans = [(span.start, span.stop) for span in self.rejected.spans]
        return (self.window(b.start, b.stop) for b in self.run.base.time_blocks(without=spans))

    def whole_channels(self, rows: IntArray) -> Iterator[FloatArray]:
        """These rows, a few at a time, over all of `good_time`."""
        for group in blocks(0, len(rows), width=self.run.base.timeline.n_samples, values=2**25):
            yield np.hstack([block[rows[group]] for block in self.good_time()])

    def replay(self, chain: Sequence[Spatial | Local]) -> Replay:
        """Any part of the chain under these decisions, such as `run.chain[:stage]`."""
        return Replay(chain, self._start)

    def unrepaired(self) -> Replay:
        """The base with no repair, referenced so that it can be drawn under the cleaned signal."""
        for operation in reversed(self.run.chain):
            if isinstance(operation, ChannelReference):
                return self.replay([operation])
            if isinstance(operation, AverageReference | RobustReference):
                return self.replay([AverageReference()])
        return self.replay([])

    def locally_repaired(self) -> Replay:
        """The base with only the repairs that `link.composed` does not hold."""
        return self.replay([op for op in self.run.chain if isinstance(op, Local)])

    def sources(self, name: str) -> tuple[Replay, FloatArray]:
        """The chain up to a decomposition, and the matrix from its output to the components."""
        if name not in self._sources:
            replay = self.replay(self.run.chain[: self.run.decompositions[name].stage])
            self._sources[name] = replay, replay.end.estimator(name)
        return self._sources[name]


def require_repairable(run: Run, overrides: Iterable[Override]) -> None:
    idle = {"component", "cell", "stretch"} - run.repaired_kinds
    if kind := next((one.kind for one in overrides if one.kind in idle), None):
        raise OverrideError(
            f"The recipe {run.recipe.name} has no step that repairs a {kind}, so this "
            "override would do nothing. Reject the epoch or the channel instead."
        )


def _checked(run: Run, given: Override | Mapping[str, Any]) -> Override:
    override = as_override(given)
    place = run.targets.locate(override.kind, override.target)
    require_repairable(run, [override])
    if override.kind == "component" and override.map is not None:
        _require_same_map(run, place, override.map)
    override = override.model_copy(update={"target": place.target})
    if override.imposed and override not in run.imposed:
        raise OverrideError(
            f"The override on {place.target} belongs to a rerun, and this run was not made under "
            "it. Give the overrides that are marked as imposed to `run` as well."
        )
    return override


def _require_same_map(run: Run, place: Place, weights: dict[str, float]) -> None:
    rows = run.base.layout.scalp_rows
    if weights.keys() == rows.keys():
        own = run.decompositions[place.decomposition].maps[list(rows.values()), place.number]
        given = np.array([weights[name] for name in rows])
        if abs(own @ given) > _SAME_MAP * np.linalg.norm(own) * np.linalg.norm(given):
            return
    raise OverrideError(
        f"Component {place.target} has another scalp map here than in the run where it was "
        "overridden. Components differ between machines and recipes: use the overrides with "
        "their own run, or judge this run's components afresh."
    )
