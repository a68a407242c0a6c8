"""Epochs in which the machine rejected so many cells that the rest cannot repair them."""

from collections import Counter
from dataclasses import replace

from eegret.chain.faults import cells_by_epoch, disjoint_faults
from eegret.chain.links import Link
from eegret.channels import MIN_CHANNELS
from eegret.decisions import Criterion, Decision
from eegret.runs import Run
from eegret.steps.scoring import against_limit

_MIN_SHARE_LEFT = 0.25
_CRITERION = Criterion(
    label="Too many cells to repair",
    side="high",
    meaning="1 if too few channels are good in it. If you keep it, its cells stay as they are.",
)


def without_crowded_cells(run: Run, link: Link) -> Run:
    """Such an epoch is rejected. Its cells become advice, so that a person can still keep it."""
    cells, crowded = cells_by_epoch(link), set[int]()
    most = len(link.kept) - max(MIN_CHANNELS, _MIN_SHARE_LEFT * len(link.kept))
    # Overlapping epochs repair the continuous signal together, so their cells add up.
    for fault in disjoint_faults(cell for own in cells.values() for cell in own):
        if len(fault.rows) <= most:
            continue
        touching = set(link.base.epochs.touching(fault.start, fault.stop).tolist())
        sizes = Counter({e: len(cells[e]) for e in sorted(touching - crowded) if e in cells})
        while len({cell.row for epoch in sizes for cell in cells[epoch]}) > most:
            ((worst, _),) = sizes.most_common(1)
            crowded.add(worst)
            del sizes[worst]
    if not crowded:
        return run

    advised = {cell.target for epoch in crowded for cell in cells[epoch]}
    fact = against_limit("too_many_cells", 1, 0.5, typical=0)

    def settled(decision: Decision) -> Decision:
        kind, target, evidence = decision.kind, decision.target, decision.evidence
        if kind == "epoch" and int(target) in crowded:
            return Decision.weigh(kind, target, (*evidence, fact), locked=decision.locked)
        if kind == "cell" and target in advised:
            return decision.as_advice().model_copy(update={"doubt": 0.0})
        return decision

    criteria = run.criteria | {fact.criterion: _CRITERION}
    return replace(run, decisions=tuple(map(settled, run.decisions)), criteria=criteria)
