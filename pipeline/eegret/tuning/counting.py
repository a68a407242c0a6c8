"""Which items a detector should reject in a planting, which it should keep, and which it did."""

from typing import NamedTuple

import numpy as np

from eegret.arrays import BoolArray, blocks
from eegret.decisions import Kind
from eegret.runs import Run
from eegret.simulation import Share, Simulation
from eegret.tuning.suspects import FAST_HZ, SLOW_HZ, Suspects
from eegret.tuning.ticks import in_band, per_epoch, tick_power, ticks_of, with_margin
from eegret.verdicts import Rejected, effective

WIDESPREAD = 0.25
"""Of the channels."""
_TRACE = 0.1
"""Of a channel's usual amplitude. Under this, a planted artefact leaves it good."""
_GROSS = 3.0
"""Times its usual amplitude, from which one channel makes a moment bad."""
_MUCH_OF_THE_TIME = 0.2
_MOSTLY, _HARDLY = 0.5, 0.1
"""Shares of a component's variance."""
_BURSTY = 1.5
"""A component's power over all the time, against that in the quiet time."""


class Answers(NamedTuple):
    """An item that is neither bad nor good is not counted."""

    bad: BoolArray
    good: BoolArray

    def tally(self, rejected: BoolArray) -> tuple[Share, Share]:
        """The bad items that were found, and the good ones that were rejected."""
        return share_of(rejected[self.bad]), share_of(rejected[self.good])


def share_of(flags: BoolArray) -> Share:
    return Share(count=int(flags.sum()), total=flags.size)


def count_artefacts(kind: Kind, bad: BoolArray) -> int:
    """The ticks of one artefact are found or missed together, so they are one piece of evidence."""
    in_ticks = kind in ("span", "stretch")
    return int((np.diff(bad.astype(np.int8), prepend=0) > 0).sum() if in_ticks else bad.sum())


def rejected_items(kind: Kind, run: Run, suspects: Suspects) -> BoolArray:
    """A flag for each item of this kind. Spans and stretches are counted in ticks."""
    base, (_, rows) = run.base, suspects.rows_in(run.base)
    rejected = Rejected.by(effective(run.decisions, [], run.targets), run.targets)
    match kind:
        case "channel":
            return rejected.channels[rows]
        case "epoch":
            return rejected.epochs
        case "component":
            return list(rejected.components.values())[-1]
        case "cell":
            cells = rejected.channels[:, None] | rejected.epochs
            for cell in rejected.cells:
                cells[cell.row, cell.number] = True
            return cells[rows]
    time = np.zeros(len(suspects.missing), dtype=bool)
    for span in rejected.spans:
        time[ticks_of(span.start, span.stop, base.sfreq)] = True
    if kind == "span":
        return time
    stretches = rejected.channels[:, None] | time
    for stretch in rejected.stretches:
        stretches[stretch.row, ticks_of(stretch.start, stretch.stop, base.sfreq)] = True
    return stretches[rows]


def answers(
    kind: Kind,
    truth: Simulation,
    suspects: Suspects,
    before: Run,
    own: Run,
    ever_rejected: BoolArray,
) -> Answers:
    """`before` is the planting's run without the detector, and `own` that of the original.

    Left out are the recording's own suspects, what earlier steps rejected, and planted artefacts
    that are smaller than the signal beneath them. An artefact that was planted on a suspect counts
    unless that is `ever_rejected` in the original, with any value, and so might be found anyway.
    """
    if kind == "component":
        planted, touched, suspect = _components(before, own, suspects)
    else:
        planted, touched, suspect = _in_the_signal(kind, truth, suspects, before)
        suspect = suspect & (~planted | ever_rejected)
    counted = ~rejected_items(kind, before, suspects) & ~suspect
    return Answers(planted & counted, ~touched & ~planted & counted)


def _in_the_signal(
    kind: Kind, truth: Simulation, suspects: Suspects, before: Run
) -> tuple[BoolArray, BoolArray, BoolArray]:
    base, (places, _) = before.base, suspects.rows_in(before.base)
    names = [suspects.names[place] for place in places]
    rows = [truth.layout.scalp_rows[name] for name in names]
    added = truth.recorded[rows] - truth.clean[rows]
    added -= np.median(added, axis=0)
    # Only what the usual filters leave of an artefact has to be found.
    passed = in_band(added, suspects.sfreq, SLOW_HZ[0], FAST_HZ[1])
    whole, size = (
        np.sqrt(tick_power(part, suspects.sfreq, len(suspects.missing))) for part in (added, passed)
    )
    usual = suspects.usual[places, None]
    plain, touched = size > usual, whole > _TRACE * usual
    odd = suspects.channels[places]
    if kind == "channel":
        # A noisy channel may be too little so. The other faults take a channel's own signal away.
        broken = [truth.bad_channels.get(name, "noisy") != "noisy" for name in names]
        planted = (plain.mean(axis=1) > _MUCH_OF_THE_TIME) | broken
        return planted, touched.any(axis=1) | np.isin(names, list(truth.bad_channels)), odd

    touched = with_margin(touched)
    suspect = suspects.cells[places] | suspects.missing
    if kind in ("epoch", "span"):
        marks = np.stack([size > _GROSS * usual, touched, suspect])
        gross, touched, suspect = np.asarray(marks[:, ~odd].any(axis=1))
        plain = gross | (plain.mean(axis=0) > WIDESPREAD)
    else:
        suspect |= odd[:, None]
    if kind in ("epoch", "cell"):
        # An epoch that only grazes an artefact, by one tick, is not held to have it.
        return (
            per_epoch(plain, base) > 1,
            per_epoch(touched, base) > 0,
            per_epoch(suspect, base) > 0,
        )
    return plain, touched, suspect


def _components(
    before: Run, own: Run, suspects: Suspects
) -> tuple[BoolArray, BoolArray, BoolArray]:
    """A component is planted if most of its variance is, in the time that was quiet before.

    So the recording's own blinks, which join the planted ones in one component, do not hide them.
    """
    decomposition, base = list(before.decompositions.values())[-1], before.base
    sources = np.empty((2, len(decomposition), base.timeline.n_samples), dtype=np.float32)
    for block in blocks(0, base.timeline.n_samples, width=len(base.layout)):
        sources[0, :, block] = decomposition.unmixing @ own.base.samples[:, block]
        sources[1, :, block] = (
            decomposition.unmixing @ base.samples[:, block] - sources[0, :, block]
        )

    bands = [(0, SLOW_HZ[0], FAST_HZ[1]), (1, SLOW_HZ[0], FAST_HZ[1]), (0, *FAST_HZ)]
    former, added, fast = (
        tick_power(in_band(sources[part], base.sfreq, low, high), base.sfreq, len(suspects.missing))
        for part, low, high in bands
    )
    quiet = ~suspects.time if not suspects.time.all() else suspects.time
    former_quiet, added_quiet = former[:, quiet].mean(axis=1), added[:, quiet].mean(axis=1)
    share = added_quiet / (added_quiet + former_quiet)

    maps = decomposition.maps[base.layout.scalp]
    weights = (maps - np.median(maps, axis=0)) ** 2
    is_focal = weights.max(axis=0) > _MOSTLY * weights.sum(axis=0)
    is_muscle = fast.sum(axis=1) > _MOSTLY * former.sum(axis=1)
    is_bursty = former.mean(axis=1) > _BURSTY * former_quiet
    # A few blinks fill little time, so the leading component needs less.
    planted = (share > _MOSTLY) | ((share == share.max()) & (share > _MOSTLY / 2))
    return planted, share > _HARDLY, (is_focal | is_muscle | is_bursty) & ~planted
