"""An epoch, span, cell or stretch in its context, on the channels that are responsible."""

from collections.abc import Hashable
from contextlib import suppress
from functools import partial
from typing import Literal

import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray, IntArray
from eegret.chain.replay import Replay
from eegret.cleaning import Cleaned, clean
from eegret.closeups.amplitudes import bands_of, rms_ratios, usual_rms
from eegret.closeups.excerpts import Excerpt, excerpt, kept_by_distance
from eegret.closeups.memory import Memory, rejections
from eegret.closeups.sampling import spread_windows
from eegret.closeups.trials import TrialsLeft, trials_left
from eegret.decisions import Override
from eegret.errors import OverrideError
from eegret.signals import Signal
from eegret.targets import Place
from eegret.values import Value

TimeKind = Literal["epoch", "span", "cell", "stretch"]
Stage = Literal["recorded", "before_ica", "cleaned", "if_repaired"]

_N_SHOWN = 4
_CONTEXT_S = (1.0, 4.0)
_WHOLE_S = 18.0
"""Of a longer item the two ends are drawn, and this much is measured."""
_MEASURED_WINDOWS = 6
_LARGE = 2


class Amplitude(Value):
    """A channel's RMS in the item's worst half second, over what is usual at that stage."""

    channel: str
    recorded: float
    cleaned: float


class TimeCloseup(Value):
    target: str
    rejected: bool
    start: float
    stop: float
    channels: list[str]
    """The item's own and its neighbours. If it has none, those that stand out most."""
    stages: list[Stage]
    """`before_ica` has every repair but that of components, and is absent if none is rejected.
    `if_repaired` is what rejecting a kept cell or stretch would give."""
    excerpts: list[Excerpt]
    """Stages by channels: one excerpt, or one for each end of a long item."""
    band_hz: tuple[float, float]
    """That of the amplitudes: the one in which the item stands out most."""
    amplitudes: list[Amplitude]
    """Of the kept channels, and the item's own. Empty if the item holds no signal."""
    sampled: bool
    """Whether the amplitudes rest on only a part of the item."""
    trials: list[TrialsLeft]


def time_closeup(cleaned: Cleaned, kind: TimeKind, target: str, memory: Memory) -> TimeCloseup:
    cleaned = cleaned.potentials
    base, place = cleaned.run.base, cleaned.run.targets.locate(kind, target)
    is_rejected = any(
        (d.kind, d.target, d.verdict) == (kind, place.target, "reject") for d in cleaned.decisions
    )
    reversal = Override(kind=kind, target=place.target, verdict="keep" if is_rejected else "reject")
    replays = _replays(cleaned, reversal)
    first, last = np.clip([place.start, place.stop], 0, base.timeline.n_samples).tolist()

    rows = np.union1d(cleaned.link.kept, [place.row] if place.row >= 0 else cleaned.link.kept)
    inside = base.timeline.pieces(without=[(0, first), (last, base.timeline.n_samples)])
    is_long = last - first > _WHOLE_S * base.sfreq
    if is_long and inside:
        inside = spread_windows(base, inside, most=_MEASURED_WINDOWS)

    def ratios(stage: Stage, state: Hashable) -> FloatArray:
        usual = memory.recall(f"usual {stage}", state, lambda: usual_rms(replays[stage]))
        return rms_ratios(partial(_read, replays[stage], place), base, inside, usual)

    recorded = ratios("recorded", cleaned.rejected.channels.tobytes())
    left = ratios("cleaned", rejections(cleaned))
    band = _telling_band(place, rows, recorded, left)
    recorded, left = recorded[band], left[band]
    if place.row >= 0:
        shown = [place.row, *kept_by_distance(cleaned, place.row)[: _N_SHOWN - 1].tolist()]
    else:
        shown = _outstanding(rows, left, recorded)

    def drawn(start: int, stop: int) -> Excerpt:
        signals = [_read(replay, place, start, stop)[shown] for replay in replays.values()]
        return excerpt(np.vstack(signals), base, start)

    return TimeCloseup(
        target=place.target,
        rejected=is_rejected,
        start=place.start / base.sfreq,
        stop=place.stop / base.sfreq,
        channels=[base.layout.names[row] for row in shown],
        stages=list(replays),
        excerpts=[drawn(*window) for window in _with_context(first, last, base)],
        band_hz=bands_of(base)[band],
        amplitudes=[
            Amplitude(channel=base.layout.names[row], recorded=recorded[row], cleaned=left[row])
            for row in (rows if inside else [])
        ],
        sampled=is_long,
        trials=trials_left(cleaned, reversal if place.row < 0 else None),
    )


def _replays(cleaned: Cleaned, reversal: Override) -> dict[Stage, Replay]:
    run = cleaned.run
    replays: dict[Stage, Replay] = {"recorded": cleaned.unrepaired()}
    if any(removed.any() for removed in cleaned.rejected.components.values()):
        others = [operation for operation in run.chain if "component" not in operation.acts_on]
        replays["before_ica"] = cleaned.replay(others)
    replays["cleaned"] = cleaned.replay(run.chain)
    if reversal.kind in ("cell", "stretch") and reversal.verdict == "reject":
        # The recipe may repair no cells, or too few channels may be left to draw on.
        with suppress(OverrideError):
            replays["if_repaired"] = clean(run, [*cleaned.overrides, reversal]).replay(run.chain)
    return replays


def _read(replay: Replay, place: Place, start: int, stop: int) -> FloatArray:
    """The continuous signal, but an epoch as it would be exported, with its own cells repaired."""
    signal = replay.window(start, stop)
    first, last = max(start, place.start), min(stop, place.stop)
    has_own = place.number >= 0 and replay.end.rejected.cells and first < last
    if has_own and not replay.end.base.timeline.flaw(place.start, place.stop):
        signal[:, first - start : last - start] = replay.window(first, last, place.number)
    return MICROVOLTS * signal


def _telling_band(place: Place, rows: IntArray, recorded: FloatArray, left: FloatArray) -> int:
    """What cleaning has left counts first, since that is what an epoch is rejected for."""
    if place.row >= 0:
        return int(recorded[:, place.row].argmax())
    ratios = left if left[:, rows].max() >= _LARGE else recorded
    return int(ratios[:, rows].max(axis=1).argmax())


def _outstanding(rows: IntArray, left: FloatArray, recorded: FloatArray) -> list[int]:
    """Those that are still large come first, or a blink that ICA removes would hide them."""
    still_large = np.where(left >= _LARGE, left, 0)
    order = np.lexsort((-np.maximum(left, recorded)[rows], -still_large[rows]))
    return list(rows[order[:_N_SHOWN]].tolist())


def _with_context(first: int, last: int, base: Signal) -> list[tuple[int, int]]:
    margin = round(np.clip((last - first) / base.sfreq, *_CONTEXT_S) * base.sfreq)
    is_long = last - first > _WHOLE_S * base.sfreq
    extents = [(first, first), (last, last)] if is_long else [(first, last)]
    return [(max(0, a - margin), min(base.timeline.n_samples, b + margin)) for a, b in extents]
