"""Taking a detector's step: its decisions joined with the earlier ones, and how much it marked."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from eegret.channels import MIN_CHANNELS
from eegret.decisions import Decision, Evidence, Kind
from eegret.errors import ReadError
from eegret.logs import Marked
from eegret.runs import Run
from eegret.steps.context import Context
from eegret.steps.step import Detector
from eegret.verdicts import effective
from eegret.wording import listing

_MANY = 0.10
_SHARE_OF = {"span": "the time", "stretch": "the data"}


def detect(step: Detector, context: Context) -> tuple[Run, Marked | None]:
    run = context.run
    context.criteria.update(step.criteria)
    found = [_as_stored(decision, run, step.advisory) for decision in step.detect(context)]
    decisions = merged(run.decisions, found)
    known = run.criteria | context.criteria
    used = dict.fromkeys(e.criterion for decision in decisions for e in decision.evidence)
    run = replace(
        run,
        decisions=decisions,
        criteria={name: known[name] for name in used},
    )
    require_enough(run)
    if not step.criteria and not found:
        return run, None
    marked = _marked(step.judges, found, context)
    if marked.share > _MANY:
        context.note(
            "many_marked",
            f"“{step.title}” marked {marked.share:.0%} of "
            f"{_SHARE_OF.get(marked.kind, f'the {marked.kind}s')}, which is over {_MANY:.0%}. "
            "Check that they are really bad.",
        )
    return run, marked


def require_enough(run: Run) -> None:
    """Refuse to go on if the machine has left too little for the next step to work with."""
    decisions = effective(run.decisions, run.imposed, run.targets)
    kept = Counter(d.kind for d in decisions if d.verdict == "keep")
    if kept["channel"] >= MIN_CHANNELS and kept["epoch"]:
        return
    kind: Kind = "epoch" if kept["channel"] >= MIN_CHANNELS else "channel"
    rejected = [d for d in decisions if d.kind == kind and d.verdict == "reject"]
    failed = {e.criterion for d in rejected for e in d.evidence if (e.margin or 0) > 0}
    reasons = sorted(run.criteria[name].label for name in failed) or ["the spans over them"]
    raise ReadError(
        f"{len(rejected)} of {len(rejected) + kept[kind]} {kind}s are bad (by {listing(reasons)}), "
        "which leaves too little to clean. Check the file, and the recipe's limits."
    )


def _as_stored(decision: Decision, run: Run, advisory: bool) -> Decision:
    """With its target spelt as overrides will spell it."""
    # Detectors' evidence is weighed together, so a verdict without any would be lost.
    weighed = Decision.weigh(
        decision.kind, decision.target, decision.evidence, locked=decision.locked
    )
    if decision.verdict != weighed.verdict:
        raise ValueError(
            f"its verdict on {decision.kind} {decision.target} does not follow from its evidence, "
            "as one from Decision.weigh does"
        )
    target = run.targets.locate(decision.kind, decision.target).target
    return (decision.as_advice() if advisory else decision).model_copy(update={"target": target})


def _marked(kind: Kind, found: Iterable[Decision], context: Context) -> Marked:
    base, targets = context.base, context.run.targets
    rejected = {d.target for d in found if d.kind == kind and d.verdict == "reject"}
    n_channels, n_samples = len(base.layout.scalp), base.timeline.n_samples
    match kind:
        case "channel":
            share = len(rejected) / n_channels
        case "epoch":
            share = len(rejected) / len(base.epochs)
        case "cell":
            share = len(rejected) / (n_channels * len(base.epochs))
        case "component":
            share = len(rejected) / len(context.decomposition)
        case "span" | "stretch":
            covered, reached = 0, (-2, 0)
            places = (targets.locate(kind, target) for target in rejected)
            for row, start, stop in sorted((p.row, p.start, p.stop) for p in places):
                start = max(start, reached[1]) if row == reached[0] else start
                covered, reached = covered + max(0, stop - start), (row, max(start, stop))
            share = covered / n_samples / (n_channels if kind == "stretch" else 1)
    return Marked(kind=kind, count=len(rejected), share=share)


def merged(earlier: Iterable[Decision], later: Iterable[Decision]) -> tuple[Decision, ...]:
    """One decision a target, from the evidence of every detector that judged it."""
    decisions = {(decision.kind, decision.target): decision for decision in earlier}
    for decision in later:
        key = (decision.kind, decision.target)
        if old := decisions.get(key):
            evidence = _joined(old.evidence, decision.evidence)
            decision = Decision.weigh(*key, evidence, locked=old.locked)
        decisions[key] = decision
    return tuple(decisions.values())


def _joined(old: Sequence[Evidence], new: Iterable[Evidence]) -> list[Evidence]:
    """A detector that runs again forms its groups anew."""
    taken, evidence = {one.group for one in old if one.group}, list(old)
    for one in new:
        while one.group in taken:
            one = one.model_copy(update={"group": f"{one.group}, again"})
        evidence.append(one)
    return evidence
