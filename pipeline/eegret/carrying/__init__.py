"""Taking a review from one run of a recording to another: a rerun, or one with new settings."""

from collections.abc import Iterator, Sequence

import numpy as np

from eegret.carrying.placing import Placer
from eegret.carrying.times import Clock
from eegret.cleaning import Cleaned, clean
from eegret.decisions import MACHINE, Kind, Override, Verdict
from eegret.errors import OverrideError
from eegret.reviewing.matching import MIN_CORRELATION, Likeness, Match, compute_likeness
from eegret.runs import Run
from eegret.values import Value
from eegret.verdicts import standing

__all__ = ["Carried", "Changed", "Unmatched", "carry"]


class Unmatched(Value):
    """An override of the old run that has no sure place in the new one."""

    override: Override
    reason: str
    nearest: Match | None = None
    """For a component, the new run's most alike, as `b`."""


class Changed(Value):
    """An item of the new run that the machine now judges otherwise."""

    kind: Kind
    target: str
    was: Verdict


class Carried(Value):
    """What `carry` gives. A person should look at `unmatched` and `changed`."""

    overrides: list[Override]
    """For `clean` with the new run. They keep their authors and notes."""
    unmatched: list[Unmatched]
    changed: list[Changed]


def carry(old: Cleaned, new: Run, *, onto: Sequence[Override] = ()) -> Carried:
    """Carry the overrides that stand in one run of a recording over to another.

    Channels go by name, and epochs, cells, spans and stretches by time. Components go by matching
    map and time course one to one, never by index.

    Parameters
    ----------
    old
        The reviewed run, from `eegret.clean`.
    new
        A rerun, or a run with other settings.
    onto
        Overrides that `new` has already. The result goes after them, and repeats none.

    Returns
    -------
    Carried
        The overrides for `new`, and what a person should look at.
    """
    wanted = [one.model_copy(update={"imposed": False}) for one in standing(old.overrides)]
    placer, placed, unmatched = Placer(old.run, new), [], []
    for override in (one for one in wanted if one.kind != "component"):
        try:
            placed.append((override, placer.place(override)))
        except OverrideError as error:
            unmatched.append(Unmatched(override=override, reason=str(error)))

    # What was imposed on a rerun may have been taken back while it ran.
    targets = {(one.kind, one.target) for _, own in placed for one in own}
    resets = [
        one.model_copy(update={"verdict": "reset", "note": None, "imposed": False})
        for one in new.imposed
        if (one.kind, one.target) not in targets
    ]
    overrides, refused = _accepted(new, list(onto or resets), placed)
    unmatched += refused

    cleaned = clean(new, overrides)
    likeness = compute_likeness(old, cleaned)
    matches = {match.a: match.b for match in likeness.matches()}
    for override in (one for one in wanted if one.kind == "component"):
        if override.target in matches:
            overrides.append(
                override.model_copy(update={"target": matches[override.target], "map": None})
            )
        else:
            unmatched.append(_without_match(override, likeness))

    decided = {(one.kind, one.target) for one in standing(overrides)}
    changed = (*_changed_signal(old, cleaned), *_changed_components(old, cleaned, likeness))
    known = {(one.kind, one.target, one.verdict) for one in standing(onto)}
    return Carried(
        overrides=[o for o in overrides[len(onto) :] if (o.kind, o.target, o.verdict) not in known],
        unmatched=unmatched,
        changed=[one for one in changed if (one.kind, one.target) not in decided],
    )


def _accepted(
    run: Run, first: list[Override], placed: Sequence[tuple[Override, list[Override]]]
) -> tuple[list[Override], list[Unmatched]]:
    """Those that `clean` takes, and its reasons for the rest."""
    try:
        clean(run, whole := [*first, *(one for _, own in placed for one in own)])
    except OverrideError:
        taken, refused = list(first), []
        # Keeping first leaves the most channels to reject from, and the least time in the way.
        for override, own in sorted(placed, key=lambda pair: pair[0].verdict != "keep"):
            try:
                clean(run, [*taken, *own])
                taken += own
            except OverrideError as error:
                refused.append(Unmatched(override=override, reason=str(error)))
        return taken, refused
    return whole, []


def _without_match(override: Override, likeness: Likeness) -> Unmatched:
    if not (nearest := likeness.nearest("a", override.target)):
        return Unmatched(override=override, reason="The new run has no component to compare.")
    reason = f"No new component matches it in both map and time course (|r| ≥ {MIN_CORRELATION})."
    return Unmatched(override=override, reason=reason, nearest=nearest)


def _verdicts(cleaned: Cleaned, kind: Kind) -> dict[str, Verdict]:
    return {d.target: d.verdict for d in cleaned.decisions if d.kind == kind}


def _changed_signal(old: Cleaned, new: Cleaned) -> Iterator[Changed]:
    """Channels and epochs. Spans count by their epochs, and cells and stretches are too small."""
    channels = _verdicts(old, "channel")
    for target, verdict in _verdicts(new, "channel").items():
        if (was := channels.get(target, "keep")) != verdict:
            yield Changed(kind="channel", target=target, was=was)

    back, grid = Clock(new.run.base, old.run.base), new.run.base.epochs
    rejected = np.zeros(old.run.base.timeline.n_samples, dtype=bool)
    for start, stop in old.rejected_time():
        rejected[start:stop] = True
    for decision in (d for d in new.decisions if d.kind == "epoch"):
        if decision.locked or decision.by != MACHINE:
            continue
        number, is_rejected = int(decision.target), decision.verdict == "reject"
        if number in back.epochs:
            was_rejected = bool(old.rejected.epochs[back.epochs[number]])
        elif times := back.samples(*grid.extent(number)):
            # With other borders, only an epoch that lies mostly in the other verdict's time counts.
            share = rejected[slice(*times)].mean()
            was_rejected = bool(share > 0 if is_rejected else share >= 0.5)
        else:
            was_rejected = False
        if was_rejected != is_rejected:
            yield Changed(
                kind="epoch", target=decision.target, was="reject" if was_rejected else "keep"
            )


def _changed_components(old: Cleaned, new: Cleaned, likeness: Likeness) -> Iterator[Changed]:
    """One with no match counts if it is removed, or is the most like one that was."""
    before, now = _verdicts(old, "component"), _verdicts(new, "component")
    matches = likeness.matches()
    was = {match.b: before[match.a] for match in matches}
    for target in before.keys() - {match.a for match in matches}:
        if before[target] == "reject" and (nearest := likeness.nearest("a", target)):
            was.setdefault(nearest.b, "reject")
    for target, verdict in now.items():
        if was.get(target, "keep") != verdict:
            yield Changed(kind="component", target=target, was=was.get(target, "keep"))
