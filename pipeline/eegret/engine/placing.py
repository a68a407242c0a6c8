"""Laying a recipe's epochs over a recording."""

import zlib

from eegret.conditions import Trials, merge_table, named_by_column, select_trials
from eegret.epoching import REST, EpochGrid, Epoching
from eegret.errors import NeedsInputError, ReadError
from eegret.findings import Finding
from eegret.reading.opened import StoredEpochs
from eegret.reading.recording import Recording
from eegret.timeline import Event

_MIN_SAMPLES = 8
_PLACED_ANEW = Finding(
    code="epochs_placed_anew",
    level="warning",
    message=(
        "The times, the events or the epochs' settings differ from the earlier run's, so the "
        "epochs were cut and numbered anew, without any trial table."
    ),
)


def place_epochs(recording: Recording, epoching: Epoching) -> tuple[EpochGrid, list[Finding]]:
    """Around the recipe's events; or else the file's own epochs; or else end to end.

    Epochs that lack signal keep their numbers.
    """
    timeline, stored, earlier = recording.timeline, recording.stored_epochs, recording.handover
    if earlier and earlier.has_epochs_of(epoching, timeline):
        return earlier.grid, []
    if epoching.all_conditions:
        trials = select_trials(timeline, epoching.all_conditions, recording.trials)
        offset, last = (round(t * timeline.sfreq) for t in (epoching.tmin_s, epoching.tmax_s))
        length = last - offset + 1
    elif stored:
        trials, offset, length = _stored(recording, stored), stored.offset, stored.length
    else:
        offset, length = 0, max(1, round(epoching.length_s * timeline.sfreq))
        stride = max(1, length - round(epoching.overlap_s * timeline.sfreq))
        onsets = range(0, timeline.n_samples - length + 1, stride)
        trials = Trials([Event(sample=at, name=REST) for at in onsets], [REST] * len(onsets))

    names = [condition.name for condition in epoching.all_conditions]
    if epoching.condition_column:
        trials, names = named_by_column(trials, epoching.condition_column), []
    is_erp = bool(epoching.all_conditions or offset)
    grid = EpochGrid(
        sfreq=timeline.sfreq,
        onsets=tuple(event.sample for event in trials.events),
        conditions=tuple(trials.conditions),
        codes=_codes(names, trials),
        metadata={name: tuple(cells) for name, cells in trials.metadata.items()},
        offset=offset,
        length=length,
        is_erp=is_erp,
        baseline=_baseline(epoching, timeline.sfreq, offset, length) if is_erp else None,
    )
    _require_a_whole_epoch(grid, recording)
    return grid, trials.findings + [_PLACED_ANEW] * bool(earlier)


def _codes(listed: list[str], trials: Trials) -> dict[str, int]:
    """By the recipe's order, or else from the name alone, so that no file changes their meaning."""
    if listed or set(trials.conditions) <= {REST}:
        return {name: code for code, name in enumerate(dict.fromkeys(listed or [REST]), start=1)}
    return {name: 1 + zlib.crc32(name.encode()) % 10**9 for name in sorted(trials.conditions)}


def _stored(recording: Recording, stored: StoredEpochs) -> Trials:
    events = [
        Event(sample=number * stored.length - stored.offset, name=name)
        for number, name in enumerate(stored.conditions)
    ]
    trials = Trials(events, list(stored.conditions))
    if recording.trials:
        merge_table(trials, recording.trials, events, origin=0)
    return trials


def _baseline(epoching: Epoching, sfreq: float, offset: int, length: int) -> tuple[int, int] | None:
    """Both ends are included, as in MNE."""
    if isinstance(epoching.baseline_s, tuple):
        first, final = (round(time * sfreq) - offset for time in epoching.baseline_s)
        if not 0 <= first <= final < length:
            raise NeedsInputError(
                "The recipe's baseline reaches outside the file's own epochs. Shorten it.",
                "no_events",
            )
        return first, final + 1
    if epoching.baseline_s == "prestimulus" and 0 < -offset < length - 1:
        return 0, 1 - offset
    return None


def _require_a_whole_epoch(grid: EpochGrid, recording: Recording) -> None:
    timeline, stored = recording.timeline, recording.stored_epochs
    if grid.length < _MIN_SAMPLES:
        raise NeedsInputError(
            f"An epoch would have {grid.length} samples, and Eegret needs {_MIN_SAMPLES}. "
            "Choose longer epochs; their times are in seconds.",
            "no_events",
        )
    if not all(timeline.flaw(*grid.extent(epoch)) for epoch in range(len(grid))):
        return
    if stored:
        first, last = (at / grid.sfreq for at in (stored.offset, stored.offset + stored.length - 1))
        raise NeedsInputError(
            f"The file is already cut into epochs of {first:.3f} to {last:.3f} s, and the ones "
            "asked for don't fit into them. Choose times within those.",
            "no_events",
        )
    raise ReadError(
        f"No whole epoch of {grid.length / grid.sfreq:.3g} s fits into the signal of this "
        f"{timeline.seconds:.3g} s recording. Use a longer recording or shorter epochs."
    )
