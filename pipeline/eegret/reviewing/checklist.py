"""What a reviewer should look at in a run, and where each item is at its worst."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.cleaning import Cleaned, clean
from eegret.decisions import MACHINE, Decision, Kind
from eegret.runs import Run
from eegret.targets import span_target
from eegret.values import Value
from eegret.wording import counted

CLOSE_CALL = 0.5
"""From this doubt on, an item is close to its threshold."""
_MOST = 10
# The chance that a sure verdict is wrong all the same, which lets a large one onto the list.
_BLUNDER = 0.05
_MIN_PRIORITY = 0.08
_MUCH_REPAIRED = 0.1
_NEIGHBOURS = 6
_WINDOW_S = 4.0


class Item(Value):
    kind: Kind
    target: str


class Check(Item):
    reason: str
    doubt: float
    effect: float
    """Roughly the share of the signal's power that the verdict decides on."""
    members: tuple[Item, ...] = ()
    """All of a channel's repaired cells and stretches, of which this is the largest."""
    random: bool = False
    """A window of kept time, drawn by lot, to catch what the machine missed."""

    @property
    def priority(self) -> float:
        return (self.doubt + _BLUNDER) * math.sqrt(self.effect)


class Checklist(Value):
    """No later override changes it, so it holds still while a person works through it."""

    items: list[Check]
    close_calls: int
    """Among channels, epochs, components and spans, whether listed or not."""
    moments: dict[str, float]
    """The worst moment in seconds of each channel and component, by `kind:target`."""


class _Activity(NamedTuple):
    power: float
    """In µV², summed over the scalp channels and the kept epochs."""
    peak_s: float


def checklist(run: Run) -> Checklist:
    """Close calls, rejected channels and large rejections, by doubt and effect together."""
    cleaned = clean(run)
    power = np.zeros((len(run.base.epochs), len(run.base.layout)))
    power[np.ix_(run.uncleaned.epochs, run.uncleaned.rows)] = run.uncleaned.variance
    typical = max(float(np.median(run.uncleaned.variance)), np.finfo(float).tiny)
    total = typical * run.uncleaned.variance.size
    components = dict(_components(cleaned))

    def effect(decision: Decision) -> float:
        place = run.targets.locate(decision.kind, decision.target)
        if decision.kind == "component":
            at_stake = components[decision.target].power if components else 0.0
        else:
            is_timed, grid = decision.kind != "channel", run.base.epochs
            epochs = grid.touching(place.start, place.stop) if is_timed else slice(None)
            rows = run.base.layout.scalp if place.row < 0 else [place.row]
            at_stake = float(power[epochs][:, rows].clip(min=typical).sum())
        return at_stake / (total + at_stake)

    def check(decision: Decision) -> Check:
        return Check(
            kind=decision.kind,
            target=decision.target,
            reason=_reason(decision, run),
            doubt=decision.doubt,
            effect=effect(decision),
        )

    open_ = [d for d in cleaned.decisions if d.by == MACHINE and not (d.locked or d.cause)]
    whole = [d for d in open_ if d.kind not in ("cell", "stretch")]
    checks = [
        one
        for d in whole
        if d.doubt >= CLOSE_CALL or d.verdict == "reject"
        if (one := check(d)).priority >= _MIN_PRIORITY
        or d.doubt >= CLOSE_CALL
        or d.kind == "channel"
    ]
    repairs = [check(d) for d in open_ if d.kind in ("cell", "stretch") and d.verdict == "reject"]
    checks += _by_channel(repairs, cleaned)
    checks.sort(key=lambda one: -one.priority)
    return Checklist(
        items=[*checks[:_MOST], *_random_window(cleaned)],
        close_calls=sum(d.doubt >= CLOSE_CALL for d in whole),
        moments=dict(_channel_moments(cleaned, power))
        | {f"component:{target}": one.peak_s for target, one in components.items()},
    )


def _reason(decision: Decision, run: Run) -> str:
    """The criterion that is furthest past its threshold. Of a group, the least far counts."""
    groups = defaultdict(list)
    for number, one in enumerate(decision.evidence):
        margin = -math.inf if one.margin is None else one.margin
        groups[one.group or number].append((margin, one.criterion))
    leading = max(groups.values(), key=min, default=None)
    return run.criteria[leading[0][1]].label if leading else ""


def _by_channel(repairs: list[Check], cleaned: Cleaned) -> Iterator[Check]:
    """One item for a kept channel that loses much time, or whose repairs are large and doubtful."""
    run, grid, groups = cleaned.run, cleaned.run.base.epochs, defaultdict(list)
    for one in repairs:
        place = run.targets.locate(one.kind, one.target)
        in_kept_time = not cleaned.rejected.epochs[grid.touching(place.start, place.stop)].all()
        if in_kept_time and not cleaned.rejected.channels[place.row]:
            groups[place.row].append((one, place.stop - place.start))
    for members in groups.values():
        checks, lengths = zip(*members, strict=True)
        effects = [one.effect for one in checks]
        share = min(1, sum(lengths) / run.base.timeline.n_samples)
        group = checks[int(np.argmax(effects))].model_copy(
            update={
                "reason": f"{counted(len(checks), 'repair')}, {share:.1%}",
                "doubt": float(np.average([one.doubt for one in checks], weights=lengths)),
                "effect": min(1.0, sum(effects)),
                "members": tuple(Item(kind=one.kind, target=one.target) for one in checks),
            }
        )
        is_doubtful = group.doubt >= CLOSE_CALL and group.priority >= _MIN_PRIORITY
        if share >= _MUCH_REPAIRED or is_doubtful:
            yield group


def _random_window(cleaned: Cleaned) -> Iterator[Check]:
    """The same recording always draws the same lot."""
    base = cleaned.run.base
    lot = np.random.default_rng(list(cleaned.run.source_sha256.encode()))
    pieces, length = cleaned.good_pieces(), round(_WINDOW_S * base.sfreq)
    for epoch in lot.permutation(cleaned.kept_epochs)[:1]:
        at = int(base.epochs.starts[epoch])
        first, last = next((a, b) for a, b in pieces if a <= at < b)
        start = max(first, min(at, last - length))
        target = span_target(start, min(last, start + length), base.sfreq)
        yield Check(
            kind="span",
            target=target,
            reason="Random window",
            doubt=0,
            effect=0,
            random=True,
        )


def _channel_moments(cleaned: Cleaned, power: FloatArray) -> Iterator[tuple[str, float]]:
    """The middle of the kept epoch in which a channel is least like its neighbours in size."""
    base = cleaned.run.base
    layout, grid = base.layout, base.epochs
    epochs = cleaned.kept_epochs if cleaned.kept_epochs.size else cleaned.run.whole_epochs
    level = np.log(power[epochs] + np.finfo(float).tiny)
    for name, row in layout.scalp_rows.items():
        others = cleaned.link.kept[cleaned.link.kept != row]
        near = others[np.argsort(-layout.directions[others] @ layout.directions[row])[:_NEIGHBOURS]]
        worst = epochs[np.abs(level[:, row] - np.median(level[:, near], axis=1)).argmax()]
        yield f"channel:{name}", float(grid.starts[worst] + grid.length / 2) / base.sfreq


def _components(cleaned: Cleaned) -> Iterator[tuple[str, _Activity]]:
    run, kept = cleaned.run, cleaned.kept_epochs
    judged = {d.target.partition(":")[0] for d in run.decisions if d.kind == "component"}
    for name in sorted(judged) if kept.size else ():
        replay, matrix = cleaned.sources(name)
        variances, peaks = [], []
        for group in run.base.epoch_groups(kept):
            sources = matrix @ replay.cut(group)
            sources -= sources.mean(axis=-1, keepdims=True)
            variances.append(np.mean(sources**2, axis=-1))
            peaks.append(run.base.epochs.starts[group, None] + np.abs(sources).argmax(axis=-1))
        variance, peak = np.vstack(variances), np.vstack(peaks)
        gains = np.sum((MICROVOLTS * run.decompositions[name].maps[run.base.layout.scalp]) ** 2, 0)
        for i, worst in enumerate(variance.argmax(axis=0)):
            power = float(gains[i] * variance[:, i].sum())
            yield f"{name}:{i}", _Activity(power, float(peak[worst, i]) / run.base.sfreq)
