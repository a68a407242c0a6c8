"""Whether overrides have changed the data on which a run's components were fitted."""

from collections import Counter

from eegret.cleaning import Cleaned
from eegret.decisions import Kind
from eegret.decompositions import Decomposition
from eegret.verdicts import standing
from eegret.wording import counted, listing

_Key = tuple[Kind, str]


def why_refit(cleaned: Cleaned) -> str | None:
    """A sentence on what a rerun would fit differently, or None if nothing."""
    run = cleaned.run
    judged = {d.target.partition(":")[0] for d in run.decisions if d.kind == "component"}
    imposed = {(one.kind, one.target): one.verdict for one in run.imposed}
    own = {(one.kind, one.target): one.verdict for one in standing(cleaned.overrides)}
    touched = {key for key in own | imposed if own.get(key) != imposed.get(key)}
    rejected = {(d.kind, d.target) for d in cleaned.decisions if d.verdict == "reject"}
    changed = {
        key
        for name in judged
        for key in _differences(cleaned, run.decompositions[name], touched, rejected)
    }
    if not changed:
        return None
    channels = sorted(target for kind, target in changed if kind == "channel")
    others = Counter(kind for kind, _ in changed if kind != "channel")
    things = listing([*channels, *(counted(n, kind) for kind, n in sorted(others.items()))])
    return f"The overrides on {things} change the data on which the components were fitted."


def _differences(
    cleaned: Cleaned, fit: Decomposition, touched: set[_Key], rejected: set[_Key]
) -> set[_Key]:
    """A later detector's rejections were in the training data, so keeping one changes nothing."""
    run, left_out = cleaned.run, set(fit.left_out.tolist())
    repaired = {kind for operation in run.chain[: fit.stage] for kind in operation.acts_on}

    def counts(kind: Kind, target: str) -> bool:
        place = run.targets.locate(kind, target)
        if kind in ("channel", "epoch"):
            return True
        if kind != "span" and not (kind in repaired and place.row in fit.fitted):
            return False
        if fit.continuous or (kind, target) not in rejected:
            return True
        epochs = run.base.epochs.touching(place.start, place.stop)
        return any(f"epoch:{epoch}" not in left_out for epoch in epochs)

    return {
        (kind, target)
        for kind, target in touched
        if kind != "component"
        and ((kind, target) in rejected) != (f"{kind}:{target}" in left_out)
        and counts(kind, target)
    }
