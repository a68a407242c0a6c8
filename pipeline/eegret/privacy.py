"""Which of a source's texts may reach a run, and so its reviewers and its exports.

Technicians type people's names into annotations, and programs log them beside each trial.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from eegret.findings import Finding
from eegret.reading.trials import Cell
from eegret.recipes.recipe import Recipe
from eegret.runs import Run
from eegret.timeline import Timeline, event_named
from eegret.wording import listing

WITHHELD = "annotation"
DETECTED = "detected_"
"""Begins the name of every event that a step adds."""
_CODE = re.compile(r"((Stimulus|Response|Event|Trigger)/)?([A-Za-z]{1,3} *\d{1,3}|\d{1,5})")
_MIN_REPEATS = 4
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_YEAR = r"(19|20)\d\d"
_DATE = re.compile(
    rf"(?i)(?<!\d)({_YEAR}[-/._]?(0[1-9]|1[0-2])[-/._]?[0-3]\d|{_YEAR}[-/._ ]({_MONTH})"
    rf"|\d\d?([-/._]\d\d?[-/._]|[-/._ ]?({_MONTH})[a-z]*[-/._ ]?){_YEAR}(?!\d)"
    r"|^\d\d?[/.]\d\d?[/.]\d\d$)"
)
_PERSONAL_COLUMN = re.compile(
    r"(participant|subj(ect)?|patient|proband|experimenter|operator|session)"
    r"[_.]?(id|name|code|nr|no|number|initials)?"
    r"|(first|last|full|sur)?[_.]?name|initials|dob|.*birth.*|(.*[_.]|session|exp)?date([_.].*)?"
    r"|(comment|note|remark)s?"
)
_OUTCOMES = {"true", "false", "yes", "no", "correct", "incorrect", "hit", "miss", "none"}


def without_personal_text(run: Run, recipe: Recipe) -> Run:
    """`recipe` is the run's with all its stages, since a later one may need an event."""
    timeline, grid = with_allowed_names(run.base.timeline, recipe), run.base.epochs
    known = {*grid.conditions, *(event.name for event in timeline.events)}
    personal = [name for name, cells in grid.metadata.items() if _is_personal(name, cells, known)]
    metadata = {name: cells for name, cells in grid.metadata.items() if name not in personal}
    base = replace(
        run.base, timeline=timeline, epochs=grid.model_copy(update={"metadata": metadata})
    )
    message = (
        "These columns of the trial table may hold a name or a date, and were left out of the "
        f"epochs' metadata: {listing(personal, most=20)}."
    )
    left_out = [Finding(code="columns_withheld", message=message)] * bool(personal)
    return replace(run, base=base, findings=(*run.findings, *left_out))


def with_allowed_names(timeline: Timeline, recipe: Recipe) -> Timeline:
    """Events keep their names if the recipe uses them, or if they are plainly a program's.

    That is a trigger code, or one word in small letters that comes again and again.
    All others keep only their times.
    """
    present = Counter(event.name for event in timeline.events)
    typed = [name for c in recipe.epochs.all_conditions for name in (*c.events, *c.then)]
    typed += recipe.peeks.events
    for step in recipe.steps:
        for names in (step.parameters.get("events"), step.parameters.get("responses")):
            if step.enabled and isinstance(names, list):
                typed += map(str, names)
    allowed = {event_named(name, present) for name in typed}
    allowed |= {
        name
        for name, count in present.items()
        if _CODE.fullmatch(name)
        or (_is_word(name) and (count >= _MIN_REPEATS or name.startswith(DETECTED)))
    }
    events = (
        event if event.name in allowed else event.model_copy(update={"name": WITHHELD})
        for event in timeline.events
    )
    return timeline.model_copy(update={"events": tuple(events)})


def _is_word(text: str) -> bool:
    return bool(re.fullmatch(r"\S{1,40}", text)) and text == text.lower() and not _DATE.search(text)


def _is_personal(column: str, cells: Sequence[Cell], known: Collection[str]) -> bool:
    """By its heading, by a date in it, or as one text throughout, which is about no trial."""
    texts = {cell for cell in cells if isinstance(cell, str) and cell not in known}
    if _PERSONAL_COLUMN.fullmatch(column) or any(map(_DATE.search, texts)):
        return True
    return len(set(cells) - {None}) == 1 and any(
        not (_CODE.fullmatch(text) or _is_word(text) or text.lower() in _OUTCOMES) for text in texts
    )
