"""From the machine's decisions and people's overrides to what is in effect."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from eegret.arrays import BoolArray
from eegret.decisions import MACHINE, Decision, Kind, Override
from eegret.errors import OverrideError
from eegret.targets import Place, Targets


@dataclass(frozen=True)
class Rejected:
    """What the effective decisions reject, in the form that the chain works with."""

    channels: BoolArray
    """By row of the signal."""
    epochs: BoolArray
    components: dict[str, BoolArray]
    cells: list[Place]
    spans: list[Place]
    stretches: list[Place]

    @classmethod
    def by(cls, decisions: Iterable[Decision], targets: Targets) -> "Rejected":
        rejected = cls(
            channels=np.zeros(len(targets.base.layout), dtype=bool),
            epochs=np.zeros(len(targets.base.epochs), dtype=bool),
            components={name: np.zeros(n, dtype=bool) for name, n in targets.n_components.items()},
            cells=[],
            spans=[],
            stretches=[],
        )
        for decision in decisions:
            if decision.verdict == "reject":
                rejected._add(decision.kind, targets.locate(decision.kind, decision.target))
        return rejected

    def _add(self, kind: Kind, place: Place) -> None:
        match kind:
            case "channel":
                self.channels[place.row] = True
            case "epoch":
                self.epochs[place.number] = True
            case "component":
                self.components[place.decomposition][place.number] = True
            case "cell":
                self.cells.append(place)
            case "span":
                self.spans.append(place)
            case "stretch":
                self.stretches.append(place)


def standing(overrides: Iterable[Override]) -> list[Override]:
    """The overrides that count: the last on each target, unless it is a reset."""
    last = {(override.kind, override.target): override for override in overrides}
    return [override for override in last.values() if override.verdict != "reset"]


def effective(
    machine: Sequence[Decision], overrides: Sequence[Override], targets: Targets
) -> list[Decision]:
    """The machine's decisions under `overrides`, whose targets are spelt canonically."""
    decisions = {(decision.kind, decision.target): decision for decision in machine}
    for override in standing(overrides):
        key = (override.kind, override.target)
        decisions[key] = _overridden(decisions.get(key), override)

    grid = targets.base.epochs
    for span in [d for d in decisions.values() if d.kind == "span" and d.verdict == "reject"]:
        place = targets.locate("span", span.target)
        for number in grid.touching(place.start, place.stop):
            epoch = decisions["epoch", str(number)]
            if epoch.verdict == "keep" and epoch.by == MACHINE:
                decisions["epoch", epoch.target] = epoch.model_copy(
                    update={
                        "verdict": "reject",
                        "machine_verdict": "keep",
                        "by": span.by,
                        "cause": f"span {span.target}",
                    }
                )
    return list(decisions.values())


def require_effect(
    machine: Sequence[Decision],
    imposed: Sequence[Override],
    overrides: Sequence[Override],
    targets: Targets,
) -> None:
    """Refuse to keep a piece of rejected time, which would seem to work and do nothing."""
    flagged: dict[tuple[Kind, str], str] = {
        (d.kind, d.target): d.verdict for d in machine if d.kind in ("span", "stretch")
    }
    verdicts = flagged | {
        (one.kind, one.target): one.verdict for one in imposed if one.kind in ("span", "stretch")
    }
    for override in overrides:
        if override.kind not in ("span", "stretch"):
            continue
        key = (override.kind, override.target)
        if override.verdict != "reject" and key not in verdicts:
            place = targets.locate(*key)
            for other in (targets.locate(*k) for k, v in verdicts.items() if v == "reject"):
                if other.row == place.row and other.start < place.stop and place.start < other.stop:
                    raise OverrideError(
                        f"{place.target} is rejected as part of {other.target}. Keep or reset "
                        "that, and then reject the time that is really bad."
                    )
        verdicts[key] = (
            flagged.get(key, "keep") if override.verdict == "reset" else override.verdict
        )


def _overridden(machine: Decision | None, override: Override) -> Decision:
    # Cells, spans and stretches have no decision unless the machine flagged them.
    machine = machine or Decision(kind=override.kind, target=override.target, verdict="keep")
    if machine.locked and override.verdict == "keep":
        raise OverrideError(
            f"{machine.kind.capitalize()} {machine.target} cannot be kept: {machine.locked}."
        )
    return machine.model_copy(
        update={
            "verdict": override.verdict,
            "machine_verdict": machine.verdict,
            "by": override.by,
            "note": override.note,
        }
    )
