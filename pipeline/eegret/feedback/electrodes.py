"""Why each electrode failed, in the few kinds that call for different remedies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from eegret.decisions import Decision
from eegret.feedback.advice import Advice
from eegret.figures.scalp import head_positions
from eegret.runs import Run
from eegret.values import Value
from eegret.verdicts import Rejected
from eegret.wording import listing

Trouble = Literal["flat", "noisy", "bridged", "clipped", "unsteady", "marked"]

_BY_CRITERION: dict[str, Trouble] = {
    "activity": "flat",
    "level": "flat",
    "prep_flat": "flat",
    "clipped": "clipped",
    "separation": "bridged",
    "prep_dropout": "unsteady",
}
_MARKS = ("marked_in_file", "marked_by_site")
# Of the typical channel's size. Not every recipe looks for dead channels, or calls them so.
_FLAT_BELOW = 0.01
_UNSTEADY_FROM = 0.2
_WORDS: dict[Trouble, tuple[str, str]] = {
    "flat": (
        "No signal",
        "Check that the lead is plugged in and not broken. Replace an electrode that stays flat.",
    ),
    "noisy": (
        "Noisy",
        "Part the hair, add gel and check the impedance before you start. Replace an electrode "
        "that is noisy again and again.",
    ),
    "bridged": (
        "Bridged to a neighbour",
        "Use less gel there, and wipe away any that runs between the electrodes.",
    ),
    "clipped": (
        "Often at the amplifier's limit",
        "Add gel, and let the electrode settle before you start. Clean or replace a worn one.",
    ),
    "unsteady": (
        "Losing contact on and off",
        "Check that the cap is snug there, and that the lead neither pulls nor swings.",
    ),
    "marked": ("Marked as bad at the site", "Mend or replace what was wrong before the next use."),
}


class Electrode(Value):
    name: str
    x: float
    """To the right, on a head of radius 1."""
    y: float
    """Towards the nose."""
    trouble: Trouble | None


def find_troubles(run: Run) -> list[Electrode]:
    """Every scalp electrode, in the file's order."""
    layout = run.base.layout
    troubles: dict[str, Trouble] = dict.fromkeys(_unsteady(run), "unsteady")
    for decision in run.decisions:
        if decision.kind == "channel" and decision.verdict == "reject":
            troubles[decision.target] = _why(decision)
    troubles |= dict.fromkeys(_faint(run), "flat")
    for finding in run.findings:  # Cleaning keeps one of a bridged pair, or both.
        for name in finding.channels if finding.code == "bridged" else ():
            if troubles.get(name) != "flat":
                troubles[name] = "bridged"
    places = head_positions(layout)
    return [
        Electrode(name=name, x=places[row, 0], y=places[row, 1], trouble=troubles.get(name))
        for name, row in layout.scalp_rows.items()
    ]


def advise_on_electrodes(electrodes: Sequence[Electrode]) -> Iterator[Advice]:
    for trouble, (words, remedy) in _WORDS.items():
        if names := [one.name for one in electrodes if one.trouble == trouble]:
            problem = f"{words}: {listing(names, most=len(names))}."
            yield Advice(code=trouble, problem=problem, remedy=remedy)


def _why(decision: Decision) -> Trouble:
    past = {one.criterion.partition(":")[0] for one in decision.evidence if (one.margin or 0) > 0}
    if known := [trouble for name, trouble in _BY_CRITERION.items() if name in past]:
        return known[0]
    return "marked" if past.issubset(_MARKS) else "noisy"


def _faint(run: Run) -> list[str]:
    """In five seconds from all over the base. A dead channel is not flat in `uncleaned`."""
    base, rows = run.base, run.base.layout.scalp
    length = round(base.sfreq)
    starts = np.linspace(0, max(0, base.timeline.n_samples - length), 7, dtype=int)[1:-1]
    sizes = np.max([base.samples[rows, at : at + length].std(axis=1) for at in starts], axis=0)
    faint = (base.layout.channels[row] for row in rows[sizes < _FLAT_BELOW * np.median(sizes)])
    return [channel.name for channel in faint if not channel.reference]


def _unsteady(run: Run) -> list[str]:
    """The channels that had to be repaired in many epochs."""
    rejected, grid = Rejected.by(run.decisions, run.targets), run.base.epochs
    spoilt = defaultdict[int, set[int]](set)
    for cell in rejected.cells:
        spoilt[cell.row].add(cell.number)
    for stretch in rejected.stretches:
        spoilt[stretch.row].update(map(int, grid.touching(stretch.start, stretch.stop)))
    names = run.base.layout.names
    return [names[row] for row, some in spoilt.items() if len(some) >= _UNSTEADY_FROM * len(grid)]
