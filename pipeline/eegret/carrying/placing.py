"""Where an override on a channel or a time belongs in another run."""

from collections import defaultdict
from collections.abc import Iterable

from eegret.carrying.times import Clock, share_inside
from eegret.decisions import Kind, Override
from eegret.errors import OverrideError
from eegret.runs import Run
from eegret.targets import Place, span_target

_MOSTLY = 0.5


class Placer:
    """Carries overrides by channel name and by time. Those on components are not its business."""

    def __init__(self, old: Run, new: Run) -> None:
        self._old, self._new = old.targets, new.targets
        self._clock = Clock(old.base, new.base)
        self._repaired = new.repaired_kinds
        self._flagged: dict[tuple[Kind, int], list[Place]] = defaultdict(list)
        for decision in new.decisions:
            if decision.verdict == "reject" and decision.kind not in ("channel", "component"):
                place = self._new.locate(decision.kind, decision.target)
                self._flagged[decision.kind, place.row].append(place)

    def place(self, override: Override) -> list[Override]:
        """What does the same in the new run.

        Raises
        ------
        OverrideError
            With the reason, if only a person can say.
        """
        kind, place = override.kind, self._old.locate(override.kind, override.target)
        row = self._row(place.row) if place.row >= 0 else -1
        name = self._new.base.layout.names[row] if row >= 0 else ""
        if kind == "channel":
            return [override]
        epoch = self._clock.epochs.get(place.number)
        if epoch is not None and (kind == "epoch" or "cell" in self._repaired):
            return _as(override, kind, [f"{epoch}:{name}" if name else str(epoch)])
        if not (times := self._clock.samples(place.start, place.stop)):
            raise OverrideError("That time is not part of the new run.")

        as_time: Kind = "stretch" if name else "span"
        target = f"{name}:" * bool(name) + span_target(*times, self._new.base.sfreq)
        if override.verdict == "reject":
            return _as(override, as_time, [target])
        if kind == as_time:
            return self.keep(override, row, times) or _as(override, kind, [target])
        others: tuple[Kind, ...] = ("cell", "stretch") if name else ("epoch", "span")
        if any(self._touching(other, row, times) for other in others):
            raise OverrideError(f"The new run has no such {kind}, and rejects some of its time.")
        return []

    def keep(self, override: Override, row: int, times: tuple[int, int]) -> list[Override]:
        """Keep the machine's spans or stretches at a kept time, though their edges have moved."""
        touching = self._touching(override.kind, row, times)
        inside = [p for p in touching if share_inside(p.start, p.stop, *times) >= _MOSTLY]
        if touching and not inside:
            raise OverrideError(
                f"The machine now rejects {touching[0].target}, which is mostly other time."
            )
        return _as(override, override.kind, (place.target for place in inside))

    def _touching(self, kind: Kind, row: int, times: tuple[int, int]) -> list[Place]:
        return [p for p in self._flagged[kind, row] if share_inside(p.start, p.stop, *times)]

    def _row(self, old_row: int) -> int:
        old, new = self._old.base.layout, self._new.base.layout
        name = old.names[old_row]
        if len(old) == len(new) and new.names[old_row] != name:
            raise OverrideError(f"The electrode that was {name} is now {new.names[old_row]}.")
        if name not in new.scalp_rows:
            raise OverrideError(f"The new run has no scalp channel {name}.")
        return new.scalp_rows[name]


def _as(override: Override, kind: Kind, targets: Iterable[str]) -> list[Override]:
    return [override.model_copy(update={"kind": kind, "target": target}) for target in targets]
